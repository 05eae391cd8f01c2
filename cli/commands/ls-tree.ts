import { isAbsolute, posix, relative, sep } from "node:path";
import { GitError, type Repository, shortId, type WalkedEntry, walkTree } from "../../api/node.js";
import { type Arguments, UsageError } from "../arguments.js";
import { type Call, type Command, Exit } from "../command.js";
import { formatMode, pathDisplay } from "../path-display.js";
import { printLines } from "../terminal.js";

const LINES_PER_WRITE = 4096;
const FORMATS = ["long", "name-only", "object-only"];
/** The long form, or the short one up to a colon or to a character that is no sign of magic. */
const TAKEN_MAGIC = /^:(\((?:(?:top|literal)\b|,)*\)|(?!\()\/*(?::|(?![!"#%&',/;<=>@^_`~-])))(.*)$/s;

export const lsTreeCommand: Command = {
  usage: "[<options>] <tree-ish> [<path>...]",
  summary: "List what a tree holds",
  flags: {
    "-r": "go into folders",
    "-t": "also show the folders that are entered",
    "-d": "show only folders",
    "-l, --long": "show sizes",
    "-z": "end lines with a zero byte, and do not quote",
    "--name-only": "show only paths",
    "--object-only": "show only ids",
    "--full-name": "show paths from the root",
    "--full-tree": "list from the root, wherever this runs",
    "--abbrev[=<n>]": "shorten ids",
  },
  examples: { "ls-tree -r -l HEAD": "every file, with its size", "ls-tree --name-only v1.0 src/": "one folder" },

  async run({ args, open }: Call): Promise<number> {
    const [rev, ...paths] = args.expect(Number.POSITIVE_INFINITY, "<tree-ish>");
    const [format, rival] = FORMATS.filter((name) => args.has(name));
    if (rival) throw new UsageError(`--${format} and --${rival} cannot be used together`);
    const repo = await open();
    const base = args.has("full-tree") ? "" : repo.subfolder;
    const wanted = paths.length > 0 ? paths.map((path) => readPath(repo, base, path)) : [fromRoot(repo, base, ".")];
    const leadsInto = ({ path }: WalkedEntry): boolean => wanted.some((each) => each.startsWith(`${path}/`));
    const isCovered = ({ path }: WalkedEntry): boolean =>
      wanted.some((each) => `${path}/`.startsWith(each.replace(/[^/]$/, "$&/")) && each !== `${path}/`);
    const enter = (folder: WalkedEntry): boolean => leadsInto(folder) || (args.has("r") && isCovered(folder));
    const showsEntered = args.has("t") || (args.has("d") && args.has("r"));
    const isShown = (entry: WalkedEntry): boolean => {
      if (entry.type === "tree") return enter(entry) ? showsEntered : isCovered(entry);
      return entry.type === "commit"
        ? isCovered(entry) || wanted.includes(`${entry.path}/`)
        : isCovered(entry) && !args.has("d");
    };

    const show = pathDisplay(repo, args.has("full-name") ? "" : base, args.has("z"));
    const lines: string[] = [];
    const flush = (): void => printLines(lines.splice(0), args.has("z") ? "\0" : "\n");
    for await (const entry of walkTree(repo, rev, { enter })) {
      if (isShown(entry) && lines.push(await describeEntry(repo, args, entry, show(entry.path))) === LINES_PER_WRITE)
        flush();
    }
    flush();
    return Exit.done;
  },
};

/** Of the magic, git takes only what needs no matching. After `top`, it takes the path as it is written. */
function readPath(repo: Repository, base: string, text: string): string {
  const isOn = (name: string): boolean => !/^(?:|0|false|no|off)$/i.test(process.env[`GIT_${name}_PATHSPECS`] ?? "");
  const hasMagic = text.startsWith(":") && !isOn("LITERAL");
  const [, magic = "", pattern] = hasMagic ? (TAKEN_MAGIC.exec(text) ?? []) : ["", "", text];
  if (text === "") throw new GitError("INVALID_ARGUMENT", "the path '' is empty; '.' means everything");
  if (pattern === undefined || isOn("ICASE") || (isOn("GLOB") && !magic.includes("literal")))
    throw new GitError(
      "INVALID_ARGUMENT",
      `ls-tree takes only the magic top and literal, so it cannot match '${text}'`,
    );
  const composes = process.platform === "darwin" && repo.config.getBoolean("core.precomposeUnicode");
  const path = composes ? pattern.normalize("NFC") : pattern;
  return /top|\//.test(magic) ? path : fromRoot(repo, base, path.replaceAll(sep, "/"));
}

/** A path here is no pattern. One that ends in a slash asks for a folder's content, and "" for the root's. */
function fromRoot({ workTree }: Repository, base: string, given: string): string {
  const path =
    workTree !== null && isAbsolute(given)
      ? relative(workTree, given).replaceAll(sep, "/")
      : posix.join(base, given).replace(/\/$/, "");
  if (isAbsolute(path) || /^\.\.(?:\/|$)/.test(path))
    throw new GitError("INVALID_ARGUMENT", `the path '${given}' is outside the repository`);
  if (path === "" || path === ".") return "";
  return /(?:^|\/)\.{0,2}$/.test(given) ? `${path}/` : path;
}

async function describeEntry(
  repo: Repository,
  args: Arguments,
  { mode, type, id }: WalkedEntry,
  path: string,
): Promise<string> {
  if (args.has("name-only")) return path;
  const length = args.number("abbrev");
  const shownId = args.has("abbrev") && length !== 0 ? await shortId(repo, id, length) : id;
  if (args.has("object-only")) return shownId;
  const size = args.has("long")
    ? ` ${String(type === "blob" ? (await repo.objects.header(id)).size : "-").padStart(7)}`
    : "";
  return `${formatMode(mode)} ${type} ${shownId}${size}\t${path}`;
}
