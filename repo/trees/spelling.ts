// On Windows and macOS a name has several spellings on disk, and in a tree it has one.
import { GitError } from "../../lib/errors.js";
import { Mode } from "../../lib/file-mode.js";
import { foldedSpelling, isWindowsPath } from "../../lib/fs/native-path.js";
import { below } from "../../lib/fs/path.js";
import { peel } from "../../odb/peel.js";
import type { Repo } from "../repo.js";

type Settings = Pick<Repo, "context" | "config" | "gitDir">;

export function composesNames({ context, config }: Settings): boolean {
  return Boolean(context.decomposesNames && config.getBoolean("core.precomposeUnicode"));
}

/** An argument or a name from the disk, as git takes it under `core.precomposeUnicode`. */
export function composed(repo: Settings, text: string): string {
  return composesNames(repo) ? text.normalize("NFC") : text;
}

export function mayHaveOtherSpellings({ context, config, gitDir }: Settings): boolean {
  return Boolean(isWindowsPath(gitDir) || context.decomposesNames || config.getBoolean("core.ignoreCase"));
}

/** A folder of the working tree as HEAD spells it. It is left as it is where the disk tells the two apart. */
export async function spelledAsInHead(
  repo: Settings & Pick<Repo, "objects" | "refs">,
  workTree: string,
  folder: string,
): Promise<string> {
  if (folder === "" || !mayHaveOtherSpellings(repo)) return folder;
  const { objects, refs, context } = repo;
  const names = composed(repo, folder).split("/");
  try {
    const head = await refs.resolve("HEAD");
    let tree = head && (await peel(objects, head, "tree", "HEAD"));
    for (let depth = 0; tree && depth < names.length; depth++) {
      const isAlike = ({ name }: { name: string }): boolean => foldedSpelling(name) === foldedSpelling(names[depth]);
      const alike = (await objects.readTree(tree)).filter((entry) => entry.mode === Mode.tree && isAlike(entry));
      const entry = alike.find(({ name }) => name === names[depth]) ?? alike[0];
      if (entry && entry.name !== names[depth]) {
        const parent = below(workTree, names.slice(0, depth).join("/"));
        const isAlone = (await context.fs.readDirectory(parent))?.filter(isAlike).length === 1;
        if (!isAlone || !(await context.fs.stat(below(parent, entry.name)))) break;
        names[depth] = entry.name;
      }
      tree = entry?.id;
    }
  } catch (error) {
    // A damaged repository must still open. Whatever needs HEAD will report it.
    if (!(error instanceof GitError)) throw error;
  }
  return names.join("/");
}
