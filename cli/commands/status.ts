import { status } from "../../api/node.js";
import { UsageError } from "../arguments.js";
import { type Call, type Command, Exit } from "../command.js";
import { pathDisplay } from "../path-display.js";
import { printLines } from "../terminal.js";

export const statusCommand: Command = {
  usage: "--porcelain [<options>] [<path>...]",
  summary: "List what differs between HEAD, the index and the disk",
  flags: {
    "--porcelain[=v1]": "git's format for programs, which is the only one",
    "-u, --untracked-files[=<mode>]": "all, normal or no",
    "-z": "end lines with a zero byte, and do not quote",
    "--no-renames": "show a rename as a deletion and an addition, which is always so",
  },
  examples: { "status --porcelain -uall": "every change and every untracked file" },

  async run({ args, open }: Call): Promise<number> {
    if (!(args.has("porcelain") || args.has("z")) || !/^v?1$/.test(args.value("porcelain") ?? "1")) {
      throw new UsageError("status has one format, --porcelain");
    }
    const mode = args.has("untracked-files") ? (args.value("untracked-files") ?? "all") : undefined;
    if (mode !== undefined && mode !== "all" && mode !== "normal" && mode !== "no")
      throw new UsageError(`-u takes all, normal or no, not '${mode}'`);
    const repo = await open();
    const show = pathDisplay(repo, "", args.has("z"));
    const entries = await status(repo, { untrackedFiles: mode, paths: args.operands, subfolder: repo.subfolder });
    const lines = entries.map(({ index, workTree, path }) => {
      const shown = show(path);
      return `${index}${workTree} ${!args.has("z") && shown === path && path.includes(" ") ? `"${path}"` : shown}`;
    });
    printLines(lines, args.has("z") ? "\0" : "\n");
    return Exit.done;
  },
};
