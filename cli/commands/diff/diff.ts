import { type Change, type DiffOptions, diff, type Repository } from "../../../api/node.js";
import { type Arguments, UsageError } from "../../arguments.js";
import { type Call, type Command, Exit } from "../../command.js";
import { pathDisplay } from "../../path-display.js";
import { isTerminal, print, printStyled, STDOUT } from "../../terminal.js";
import { colorPatch, usesColor } from "./colors.js";
import { type Counted, nameStatus, numstat, summaryLine } from "./listings.js";
import { splitOperands } from "./operands.js";
import { statLines } from "./stat-graph.js";

/** Patches are printed in batches of about this many bytes, since a write costs more than a small patch does. */
const BATCH_SIZE = 2 ** 16;

export const diffCommand: Command = {
  usage: "[<options>] [<commit> [<commit>]] [--] [<path>...]",
  summary: "Show what differs between commits, the index and the disk",
  flags: {
    "--cached": "compare the index with HEAD, or with <commit>",
    "--staged": "the same",
    "--name-only": "list the paths",
    "--name-status": "list the paths, each with a letter for its change",
    "--numstat": "count the added and deleted lines of each file",
    "--stat[=<width>]": "the same as a graph",
    "--shortstat": "only the totals",
    "-z": "in lists, end paths with a zero byte, and do not quote",
    "-p, --patch": "print the patch after the counts too",
    "-U, --unified=<n>": "show <n> lines around each change",
    "--binary": "include binary files, so that the patch applies",
    "-M, --find-renames[=<n>]": "pair files that are at least this alike, such as 90%",
    "--no-renames": "show a rename as a deletion and an addition",
    "--color[=<when>]": "always, never or auto",
    "--exit-code": "exit with 1 if anything differs",
    "--quiet": "the same, and print nothing",
  },
  examples: {
    diff: "what is not staged",
    "diff --stat main...topic": "what topic has changed since it left main",
    "diff --binary v1.0 v1.1 > update.patch": "a patch for git apply",
  },

  async run({ args, open }: Call): Promise<number> {
    if (args.has("name-only") && args.has("name-status"))
      throw new UsageError("--name-only and --name-status cannot be used together");
    const layout = { context: count(args, "unified"), width: count(args, "stat") };
    const renames = renameOptions(args);
    const repo = await open();
    const color = usesColor(args, repo.config);
    const { revisions, paths } = await splitOperands(repo, args);
    const staged = args.has("cached") || args.has("staged");
    const [from, to] = revisions;
    const changes = await diff(repo, { from, to, staged, paths, subfolder: repo.subfolder, ...renames });
    if (!args.has("quiet") && changes.length > 0) await show(repo, changes, args, { ...layout, color });
    return changes.length > 0 && (args.has("quiet") || args.has("exit-code")) ? Exit.found : Exit.done;
  },
};

interface Layout {
  readonly context: number | undefined;
  readonly width: number | undefined;
  readonly color: boolean;
}

async function show(repo: Repository, changes: readonly Change[], args: Arguments, layout: Layout): Promise<void> {
  const z = args.has("z");
  const quote = pathDisplay(repo, "", false);
  if (args.has("name-only")) return print(changes.map(({ path }) => (z ? `${path}\0` : `${quote(path)}\n`)).join(""));
  if (args.has("name-status")) return print(changes.map((change) => nameStatus(change, quote, z)).join(""));
  if (["numstat", "stat", "shortstat"].some((name) => args.has(name))) {
    const files: Counted[] = [];
    for (const change of changes) files.push({ change, ...(await change.stats()) });
    if (args.has("numstat")) print(files.map((file) => numstat(file, quote, z)).join(""));
    if (args.has("stat")) printStyled(statLines(files, quote, layout.width || terminalWidth(), layout.color));
    for (const name of ["stat", "shortstat"]) if (args.has(name)) print(summaryLine(files));
    if (!["patch", "binary", "unified"].some((name) => args.has(name))) return;
    print(z ? "\0" : "\n");
  }
  await printPatches(changes, args.has("binary"), layout);
}

async function printPatches(changes: readonly Change[], binary: boolean, { context, color }: Layout): Promise<void> {
  let [batch, size]: [Uint8Array[], number] = [[], 0];
  for (const change of changes) {
    const patch = await change.patch({ context, binary });
    if (color) printStyled(colorPatch(patch, context !== 0));
    else size += batch[batch.push(patch) - 1].length;
    if (size < BATCH_SIZE && change !== changes.at(-1)) continue;
    print(Buffer.concat(batch));
    [batch, size] = [[], 0];
  }
}

function terminalWidth(): number {
  const columns = Number(process.env.COLUMNS);
  return columns > 0 ? columns : (isTerminal(STDOUT) && process.stdout.columns) || 80;
}

function count(args: Arguments, flag: string): number | undefined {
  const value = args.value(flag);
  if (value !== undefined && !/^\d+$/.test(value)) throw new UsageError(`--${flag} takes a number, not '${value}'`);
  return value === undefined ? undefined : Number(value);
}

/** The last of the flags counts. Without a "%", digits stand after a decimal point: "5" is a half, and "05" is 5%. */
function renameOptions(args: Arguments): Pick<DiffOptions, "renames" | "minSimilarity"> {
  const last = args.given.findLast(({ name }) => name === "find-renames" || name === "no-renames");
  if (!last) return {};
  if (last.name === "no-renames" || last.value === null) return { renames: false };
  if (last.value === undefined) return { renames: true };
  const [, number, percent] = /^(\d*\.?\d+)(%?)$/.exec(last.value) ?? [];
  if (number === undefined) throw new UsageError(`-M takes a share such as 90%, not '${last.value}'`);
  const share = percent ? Number(number) : Number(`${number.includes(".") ? "" : "."}${number}e2`);
  return { renames: true, minSimilarity: Math.min(share, 100) || undefined };
}
