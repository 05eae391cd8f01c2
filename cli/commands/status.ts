import { type StatusOptions, status } from "../../api/node.js";
import { type Arguments, UsageError } from "../arguments.js";
import { type Call, type Command, Exit } from "../command.js";
import { pathDisplay } from "../path-display.js";
import { statusReport } from "../status-report.js";
import { printLines } from "../terminal.js";

export const statusCommand: Command = {
  usage: "[<options>] [<path>...]",
  summary: "List what differs between HEAD, the index and the disk",
  flags: {
    "-s, --short": "one line for each path",
    "--porcelain[=v1]": "the same for programs, with paths from the root",
    "-u, --untracked-files[=<mode>]": "all, normal or no",
    "-z": "as --porcelain, but end lines with a zero byte, and do not quote",
    "--renames": "show a deleted and an added file that are alike as a rename",
    "--no-renames": "show them apart, which is the default",
  },
  examples: {
    status: "what is staged, changed and untracked",
    "status --porcelain -uall": "every change and every untracked file",
  },

  async run({ args, open }: Call): Promise<number> {
    if (!/^v?1$/.test(args.value("porcelain") ?? "1")) throw new UsageError("--porcelain has one version, v1");
    const untrackedFiles = untrackedMode(args);
    const chosen = args.given.findLast(({ name }) => (name === "short" || name === "porcelain") && args.has(name));
    const format = chosen?.name ?? (args.has("z") ? "porcelain" : "long");
    const repo = await open();
    const isFromRoot =
      format === "porcelain" || args.has("z") || repo.config.getBoolean("status.relativePaths") === false;
    const base = isFromRoot ? "" : repo.subfolder;
    const show = pathDisplay(repo, base, args.has("z"));
    const last = args.given.findLast(({ name }) => name === "renames" || name === "no-renames");
    const renames = last?.name === "renames" && last.value !== null;
    const entries = await status(repo, { untrackedFiles, renames, paths: args.operands, subfolder: repo.subfolder });
    if (format === "long") {
      const mode = untrackedFiles ?? repo.config.get("status.showUntrackedFiles") ?? "normal";
      printLines(await statusReport(repo, entries, show, !/^(?:no|false|off|0)$/i.test(mode)));
      return Exit.done;
    }
    const quoted = (path: string): string => {
      const shown = show(path);
      return !args.has("z") && !shown.startsWith('"') && shown.includes(" ") ? `"${shown}"` : shown;
    };
    const lines = entries.map(({ index, workTree, path, from }) => {
      if (from === undefined) return `${index}${workTree} ${quoted(path)}`;
      return `${index}${workTree} ${args.has("z") ? `${path}\0${from}` : `${quoted(from)} -> ${quoted(path)}`}`;
    });
    printLines(lines, args.has("z") ? "\0" : "\n");
    return Exit.done;
  },
};

function untrackedMode(args: Arguments): StatusOptions["untrackedFiles"] {
  const mode = args.has("untracked-files") ? (args.value("untracked-files") ?? "all") : undefined;
  if (mode === undefined || mode === "all" || mode === "normal" || mode === "no") return mode;
  throw new UsageError(`-u takes all, normal or no, not '${mode}'`);
}
