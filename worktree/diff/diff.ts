import { compareTrees } from "../../diff/compare-trees.js";
import { type DiffFile, type FilePair, pathOfPair } from "../../diff/file-pair.js";
import { idShortener } from "../../history/revisions/short-id.js";
import { once, pacer, throwIfAborted } from "../../lib/async.js";
import { Mode } from "../../lib/file-mode.js";
import { HASHES } from "../../lib/object-id.js";
import { compareText } from "../../lib/text.js";
import type { Repo } from "../../repo/repo.js";
import { type Change, FileChange, patchConfig, UnmergedChange } from "./change.js";
import { type Comparison, compareTreeWithIndex, compareWithDisk } from "./compare-index.js";
import { Contents } from "./contents.js";
import type { DiffOptions } from "./options.js";
import { ReadAhead } from "./read-ahead.js";
import { renameSettings, withRenames } from "./renames.js";
import { DiffScope } from "./scope.js";
import { resolveSides, type Sides } from "./sides.js";
import { SubmoduleRules } from "./submodule-rules.js";

/** What differs between two of: a tree, the index, the working tree. In the order of the paths. */
export async function diff(repo: Repo, options: DiffOptions = {}): Promise<Change[]> {
  throwIfAborted(options.signal);
  const renames = renameSettings(repo, options);
  const scope = new DiffScope(repo, options);
  const submodules = new SubmoduleRules(scope);
  const { pairs, unmerged } = await compare(scope, await resolveSides(repo, options), submodules);
  const shown = await withoutIgnored(pairs, submodules);
  const contents = new Contents(scope, shown);
  const paired = renames ? await withRenames(scope, contents, shown, renames) : shown;
  paired.sort((a, b) => compareText(pathOfPair(a), pathOfPair(b)));
  const pace = pacer(options.signal);
  const ahead = new ReadAhead(repo.objects, paired, pace);
  const configured = once(async () => patchConfig(repo));
  const source = { repo, contents, ahead, configured, shorten: idShortener(repo), pace };
  const changes: Change[] = [
    ...unmerged.map((path) => new UnmergedChange(repo, path)),
    ...paired.map((pair) => new FileChange(source, pair)),
  ];
  return changes.sort((a, b) => compareText(a.path, b.path));
}

async function compare(scope: DiffScope, sides: Sides, submodules: SubmoduleRules): Promise<Comparison> {
  if (sides.kind === "staged") return compareTreeWithIndex(scope, sides.oldTree);
  if (sides.kind === "disk") return compareWithDisk(scope, sides.oldTree, submodules);
  const { repo, pathspec, options } = scope;
  const { signal, paths } = options;
  for (const tree of [sides.oldTree, sides.newTree])
    if (tree !== HASHES[repo.objectFormat].emptyTree) await repo.origin?.objects?.fetchTree(tree, false, signal);
  const enter = paths?.length ? (folder: string): boolean => pathspec.maySelectIn(folder) : undefined;
  const pairs: FilePair[] = [];
  // The sides are asked apart, since "name/" selects a submodule and not the file that takes its place.
  const selected = async (file?: DiffFile): Promise<DiffFile | undefined> =>
    file && (await scope.selects(file)) ? file : undefined;
  for (const pair of await compareTrees(repo, sides.oldTree, sides.newTree, { enter, signal })) {
    const [before, after] = [await selected(pair.before), await selected(pair.after)];
    if (before || after) pairs.push({ before, after });
  }
  return { pairs, unmerged: [] };
}

/** Leaves out the submodules that config says to ignore. One that replaces a file, or the reverse, still counts. */
async function withoutIgnored<Pair extends FilePair>(
  pairs: readonly Pair[],
  submodules: SubmoduleRules,
): Promise<Pair[]> {
  const kept: Pair[] = [];
  for (const pair of pairs) {
    const files = [pair.before, pair.after].filter((file) => file !== undefined);
    const isSubmodule = files.every(({ mode }) => mode === Mode.gitlink);
    if (!isSubmodule || !(await submodules.isIgnored(files[0].path))) kept.push(pair);
  }
  return kept;
}
