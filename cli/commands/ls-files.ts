import { listFiles } from "../../api/node.js";
import { type Call, type Command, Exit } from "../command.js";
import { formatMode, pathDisplay } from "../path-display.js";
import { printLines } from "../terminal.js";

export const lsFilesCommand: Command = {
  usage: "[<options>] [<path>...]",
  summary: "List the files in the index, or the untracked ones",
  flags: {
    "-c, --cached": "tracked files, which is the default",
    "-s, --stage": "with mode, id and stage",
    "-u, --unmerged": "only conflicts, with mode, id and stage",
    "-o, --others": "untracked files",
    "--exclude-standard": "leave out untracked files that are ignored",
    "-z": "end lines with a zero byte, and do not quote",
    "--full-name": "show paths from the root",
  },
  examples: { "ls-files -s": "the index", "ls-files -co --exclude-standard": "what is tracked or not ignored" },

  async run({ args, open }: Call): Promise<number> {
    const repo = await open();
    const { tracked, untracked } = await listFiles(repo, {
      paths: args.operands,
      subfolder: repo.subfolder,
      untracked: args.has("others"),
      ignored: !args.has("exclude-standard"),
    });
    const show = pathDisplay(repo, args.has("full-name") ? "" : repo.subfolder, args.has("z"));
    const [onlyConflicts, showsStage] = [args.has("unmerged"), args.has("stage") || args.has("unmerged")];
    const entries =
      args.has("cached") || showsStage || !args.has("others")
        ? tracked.filter(({ stage }) => stage > 0 || !onlyConflicts)
        : [];
    const lines = entries.map(
      ({ path, mode, id, stage }) => (showsStage ? `${formatMode(mode)} ${id} ${stage}\t` : "") + show(path),
    );
    printLines([...untracked.map(show), ...lines], args.has("z") ? "\0" : "\n");
    return Exit.done;
  },
};
