import { pacer } from "../lib/async.js";
import { hasCode } from "../lib/errors.js";
import { Mode } from "../lib/file-mode.js";
import type { FileKind } from "../lib/fs/file-system.js";
import { compareText } from "../lib/text.js";
import { locateWorkTree } from "../repo/discovery.js";
import { composesNames } from "../repo/trees/spelling.js";
import { WalkBudget } from "../repo/trees/tree-reader.js";
import { IgnoreRules } from "./rules/ignore-rules.js";
import type { Pathspec } from "./rules/pathspec.js";
import { foldersAbove, IGNORE_FILE, type WorkTree } from "./work-tree.js";

/** Something on disk that the index does not know. */
export interface Untracked {
  /** A nested repository's ends in a slash. */
  readonly path: string;
  /** "directory" is a nested repository, which is not entered. */
  readonly kind: FileKind;
}

export interface UntrackedOptions {
  readonly pathspec?: Pathspec;
  /** Whether to look into a folder, given with its final slash. */
  readonly enters?: (folder: string) => boolean;
  /** Lists what the ignore rules match, too. */
  readonly includeIgnored?: boolean;
  readonly signal?: AbortSignal;
}

/** What is neither tracked nor ignored, in git's order. Ignored folders are never entered, nor symlinks followed. */
export async function listUntracked(tree: WorkTree, options: UntrackedOptions = {}): Promise<Untracked[]> {
  const { repo } = tree;
  const { pathspec } = options;
  const composes = composesNames(repo);
  const wayDown = new Map(foldersAbove(`${repo.subfolder}/`).map((path) => [tree.fold(path), path]));
  const traitsOf = pathspec && tree.traitsFor(pathspec);
  const budget = new WalkBudget(repo.context.limits);
  const pace = pacer(options.signal);
  const found: Untracked[] = [];
  const pending = [{ folder: "", depth: 0, above: options.includeIgnored ? undefined : await IgnoreRules.outer(repo) }];
  for (let next = pending.pop(); next; next = pending.pop()) {
    const { folder, depth, above } = next;
    await pace();
    budget.checkDepth(depth);
    const entries = (await repo.context.fs.readDirectory(tree.absolute(folder.slice(0, -1)))) ?? [];
    const hasRules =
      tree.tracked(folder + IGNORE_FILE) || entries.some(({ name }) => name.toLowerCase() === IGNORE_FILE);
    const rules = above && hasRules ? above.with(folder, await tree.ignoreFileIn(folder)) : above;
    const trackedNames = tree.paths.namesIn(folder.slice(0, -1));
    for (const { name, kind } of entries) {
      const isFolder = kind === "directory";
      if (!isFolder && !composes && trackedNames?.has(tree.fold(name))) continue;
      const listed =
        composes && name !== name.normalize("NFC") ? await composedPath(tree, folder, name) : folder + name;
      // Pathspecs start from the current folder, in the spelling that it has there.
      const path = (isFolder && wayDown.get(tree.fold(listed))) || listed;
      const staged = tree.tracked(path);
      if (tree.fold(name) === ".git" || (staged && (!isFolder || staged.mode === Mode.gitlink))) continue;
      if (rules?.ignores(path, isFolder)) continue;
      const shown = isFolder ? `${path}/` : path;
      // Git enters a wholly untracked folder only if the folder itself has the attributes that a pathspec asks for.
      const traits = traitsOf && !(isFolder && tree.hasTrackedIn(path)) ? await traitsOf(shown, true) : undefined;
      if (isFolder && (pathspec?.maySelectIn(shown, traits) === false || options.enters?.(shown) === false)) continue;
      budget.spend(1, path.length);
      if (isFolder && (tree.hasTrackedIn(path) || !(await isRepository(tree, path)))) {
        // A git directory inside the working tree under another name is still no part of it.
        if (tree.absolute(path) !== repo.gitDir) pending.push({ folder: shown, depth: depth + 1, above: rules });
      } else if (pathspec?.selects(shown, true, traits) !== false) found.push({ path: shown, kind });
    }
  }
  return found.sort((a, b) => compareText(a.path, b.path));
}

/** A name stays as it is listed where the file system would not find it by the other. */
async function composedPath(tree: WorkTree, folder: string, name: string): Promise<string> {
  const path = folder + name.normalize("NFC");
  return (await tree.repo.context.fs.stat(tree.absolute(path))) ? path : folder + name;
}

/** Git lists no socket, pipe or device, nor a folder that stands where a tracked file was. */
export function isListed(tree: WorkTree, { path, kind }: Untracked): boolean {
  return kind !== "other" && !tree.tracked(path.replace(/\/$/, ""));
}

/** A `.git` that leads nowhere does not make a repository. */
export async function isRepository(tree: WorkTree, folder: string): Promise<boolean> {
  try {
    return (await locateWorkTree(tree.repo.context, tree.absolute(folder))) !== undefined;
  } catch (error) {
    if (hasCode(error, "NOT_A_REPOSITORY")) return false;
    throw error;
  }
}
