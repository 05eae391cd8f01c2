// Texts and trees that two sides edit at random.
import fc from "fast-check";
import { executable, submodule, symlink, text } from "./side-by-side.js";

/** Few distinct lines, so that most changes could be in several places. */
const commonLine = fc.constantFrom("a", "b", "c", "", "}");
const line = fc.oneof(
  commonLine,
  fc.nat(30).map((n) => `line ${n}`),
);
const lineEdit = fc.record({ at: fc.nat(999), remove: fc.nat(3), insert: fc.array(line, { maxLength: 4 }) });
const lineEdits = (most) => fc.array(lineEdit, { maxLength: most, size: "max" });

function withLineEdits(lines, edits) {
  return edits.reduce((now, { at, remove, insert }) => now.toSpliced(at % (now.length + 1), remove, ...insert), lines);
}

/** `{ base, ours, theirs }`. The long ones have no rare line to align by. */
export const editedTexts = fc
  .record({
    lines: fc.oneof(
      { weight: 9, arbitrary: fc.array(line, { maxLength: 40, size: "max" }) },
      { weight: 1, arbitrary: fc.array(commonLine, { minLength: 330, maxLength: 400 }) },
    ),
    edits: fc.record({ both: lineEdits(1), ours: lineEdits(4), theirs: lineEdits(3) }),
    ends: fc.constantFrom("nnn", "nnn", "nnn", "nnn", "rrr", "rrr", "rrn", "nrr"),
    areCut: fc.constantFrom("000", "000", "000", "111", "010", "001", "011", "100"),
  })
  .map(({ lines, edits, ends, areCut }) => {
    const sides = [edits.ours, edits.theirs].map((own) => withLineEdits(lines, [...edits.both, ...own]));
    const [base, ours, theirs] = [lines, ...sides].map((each, at) => {
      const end = ends[at] === "r" ? "\r\n" : "\n";
      return each.join(end) + (areCut[at] === "1" || each.length === 0 ? "" : end);
    });
    return { base, ours, theirs };
  });

const FOLDERS = ["x", "y", "z", "x/s", "y/s", "x/t"];
const folder = fc.constantFrom(...FOLDERS);
const path = fc
  .tuple(fc.constantFrom("", ...FOLDERS.map((name) => `${name}/`)), fc.constantFrom(..."abcdefabcdefsx"))
  .map((parts) => parts.join(""));
const ACTIONS = "edit edit edit add add add delete rename rename rework moveFolder moveFolder chmod link binary";

export const treeEdit = fc.record({
  action: fc.constantFrom(...ACTIONS.split(" ")),
  which: fc.nat(99),
  detail: fc.nat(19),
  path,
  folders: fc.tuple(folder, folder),
});

export const startingTree = fc
  .array(path, { minLength: 2, maxLength: 8 })
  .map((paths) => paths.reduce((files, each) => put(files, each, text(each)), {}));

/** In place of any file or folder that is in the way. */
function put(files, at, file) {
  const isApart = (other) => !`${other}/`.startsWith(`${at}/`) && !at.startsWith(`${other}/`);
  return { ...Object.fromEntries(Object.entries(files).filter(([other]) => isApart(other))), [at]: file };
}

function edited(file, at, author) {
  if (file.id) return submodule(String(1 + (at % 9)));
  if (typeof file !== "string") return { ...file, content: edited(file.content, at, author) };
  const lines = file.split(/(?<=\n)/);
  return lines.with(at % lines.length, `${author} changed line ${at}\n`).join("");
}

/** `author` tells this side's new lines from the other's. */
export function withTreeEdits(start, edits, author) {
  return edits.reduce((files, { action, which, detail, path: to, folders: [from, into] }, step) => {
    const paths = Object.keys(files);
    const chosen = paths[which % paths.length];
    if (action === "add" || !chosen) return put(files, to, text(`${to}, by ${author} in step ${step}`));
    const { [chosen]: file, ...rest } = files;
    if (action === "delete") return rest;
    if (action === "edit") return put(rest, chosen, edited(file, detail, detail % 5 === 0 ? "both" : author));
    if (action === "rename") return put(rest, to, file);
    if (action === "rework") return put(rest, to, edited(file, detail, author));
    if (action === "link") return put(rest, chosen, detail % 2 ? symlink(`${author}${step}`) : submodule("a"));
    if (action === "moveFolder") {
      const moving = paths.filter((each) => each.startsWith(`${from}/`));
      const staying = Object.fromEntries(Object.entries(files).filter(([each]) => !moving.includes(each)));
      return moving.reduce((now, each) => put(now, into + each.slice(from.length), files[each]), staying);
    }
    if (typeof file !== "string") return files;
    return put(rest, chosen, action === "chmod" ? executable(file) : `\0${file}`);
  }, start);
}

const sideEdits = fc.array(treeEdit, { minLength: 1, maxLength: 5 });

/** As `importSituations` takes them. */
export const editedTrees = fc.tuple(startingTree, sideEdits, sideEdits).map(([base, ours, theirs]) => {
  const nothing = Object.fromEntries(Object.keys(base).map((each) => [each, null]));
  const side = (edits, author) => ({ ...nothing, ...withTreeEdits(base, edits, author) });
  return { base, ours: side(ours, "we"), theirs: side(theirs, "they") };
});

/** Commits as `{ parents, own }`, where parents are earlier places in the list. The last two often have several bases. */
export function tangledHistory(own) {
  const stepsBack = fc.oneof(
    { weight: 1, arbitrary: fc.constant([]) },
    { weight: 10, arbitrary: fc.constantFrom([1], [2], [3]) },
    { weight: 20, arbitrary: fc.shuffledSubarray([2, 3, 4], { minLength: 2 }) },
  );
  return fc.array(fc.record({ stepsBack, own }), { minLength: 5, maxLength: 10 }).map((commits) =>
    commits.map(({ stepsBack, own }, at) => ({
      parents: at === 0 ? [] : [...new Set(stepsBack.map((steps) => Math.max(0, at - steps)))],
      own,
    })),
  );
}

/** As `importCommits` takes them, but with numbers for names. A merge starts from the files of its first parent. */
export const editedHistory = fc
  .tuple(startingTree, tangledHistory(fc.array(treeEdit, { maxLength: 2 })))
  .map(([start, history]) => {
    const commits = [];
    for (const [at, { parents, own }] of history.entries())
      commits.push({ parents, files: withTreeEdits(commits[parents[0]]?.files ?? start, own, `author ${at}`) });
    return commits;
  });
