import { lstatSync } from "node:fs";
import { resolve } from "node:path";
import { inspect, printable, type RepositoryInfo } from "../../api/node.js";
import { type Call, type Command, Exit } from "../command.js";
import { printJson, printLines, say, table } from "../terminal.js";

export const infoCommand: Command = {
  usage: "[<options>] [<file>]",
  summary: "Say where this code came from",
  flags: {
    "--json": "print JSON, with null for what does not apply",
    "--path=<pathspec>": "look only at what a snapshot of these paths holds; may be repeated",
  },
  examples: {
    info: "commit, branch, origin, and whether anything is uncommitted",
    "info --json train.py": "for a program, with the file's path in a snapshot",
    "info --path=services/api": "changes elsewhere do not count",
  },

  async run({ args, open }: Call): Promise<number> {
    const [file] = args.expect(1);
    const repo = await open();
    const selection = { paths: args.values("path"), subfolder: repo.subfolder };
    const info = await inspect(repo, { ...selection, file: file && resolve(file) });
    const isMissing = Boolean(file) && info.pathInArchive === null && !exists(file);
    if (args.has("json")) printJson(info);
    else printLines(describeInfo(info, file, isMissing));
    if (args.has("json") && isMissing) say(`gitbale: warning: the file ${file} is missing`);
    return Exit.done;
  },
};

function exists(file: string): boolean {
  try {
    return Boolean(lstatSync(file));
  } catch {
    return false;
  }
}

function describeInfo(info: RepositoryInfo, file: string | undefined, isMissing: boolean): string[] {
  const whyNone = isMissing ? `the file ${file} is missing` : "a snapshot would not hold it";
  const distance = info.ahead === null ? "not fetched" : `${info.ahead} ahead, ${info.behind} behind`;
  const changes = [info.uncommittedChanges && "uncommitted changes", info.untrackedFiles && "untracked files"].filter(
    Boolean,
  );
  const rows: [string, string | null | undefined][] = [
    ["Root", info.root ?? "none (bare repository)"],
    ["Git directory", info.gitDir],
    ["Commit", info.commit ?? "none yet"],
    ["Branch", info.branch ?? "none (detached)"],
    ["Upstream", info.upstream && `${info.upstream} (${distance})`],
    ["Tags", info.tags.join(", ")],
    ["Describe", info.describe],
    ["Origin", info.origin],
    ["Working tree", info.root && (changes.join(", ") || "clean")],
    ["Path in archive", file && (info.pathInArchive ?? `none (${whyNone})`)],
  ];
  return table(rows.flatMap(([label, text]) => (text ? [[label, printable(text)] as const] : [])));
}
