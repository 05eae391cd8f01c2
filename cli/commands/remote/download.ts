import { resolve } from "node:path";
import { extract } from "../../../api/node.js";
import { type Call, type Command, Exit } from "../../command.js";
import { interruptibly } from "../../interruption.js";
import { inFiles } from "../../output.js";
import { CACHE_FLAGS, locate, openSource, TRANSFER_FLAGS } from "../../remote.js";
import { counted, isTerminal, printJson, progressBar, say } from "../../terminal.js";
import { contentName } from "./folder-name.js";

export const downloadCommand: Command = {
  usage: "[<options>] <source> [<folder>]",
  summary: "Write the files of a commit, or of one folder of it, without history",
  flags: {
    "-f, --force": "write into a folder that has files, replacing those of the same name",
    "--recurse-submodules": "include submodules, at the commits that the tree records",
    "--lfs": "replace Git LFS pointers with their content",
    ...CACHE_FLAGS,
    ...TRANSFER_FLAGS,
    "--json": "print a summary as JSON",
    "-v, --verbose": "list the entries on standard error",
    "-q, --quiet": "show no progress and no summary",
  },
  examples: {
    "download github:owner/name": "the default branch, into ./name",
    "download github:owner/name#main:examples/basic my-app": "one folder",
    "download https://github.com/owner/name/tree/v1.0/docs": "from the address of a web page",
  },

  async run(call: Call): Promise<number> {
    const { args } = call;
    const [source, folder = contentName(source)] = args.expect(2, "<source>");
    const bar = progressBar(args.has("quiet"));
    const summary = await interruptibly(async (signal) =>
      extract(await openSource(call, await locate(call, source, false), signal), folder, {
        force: args.has("force"),
        recurseSubmodules: args.has("recurse-submodules"),
        lfs: args.has("lfs"),
        signal,
        onProgress: args.has("verbose")
          ? ({ path }) => say(path)
          : bar && ((progress) => bar("Writing", inFiles(progress))),
      }),
    );
    if (args.has("json")) printJson({ output: resolve(folder), ...summary });
    else if (isTerminal() && !args.has("quiet")) say(`Wrote ${folder}: ${counted(summary.files, "file")}`);
    return Exit.done;
  },
};
