import { isRegular } from "../lib/file-mode.js";

/** A file, symlink or submodule on one side of a comparison. */
export interface DiffFile {
  /** From the root of the tree. */
  readonly path: string;
  /** As in `TreeEntry`. */
  readonly mode: number;
  /** Of the blob, or of a submodule's commit. For a file on disk, the id that staging would give it. */
  readonly id: string;
}

/** One file before and after. A side on which it does not exist is `undefined`, which never both are. */
export interface FilePair<File extends DiffFile = DiffFile> {
  readonly before: File | undefined;
  readonly after: File | undefined;
  /** Of a rename, in percent. */
  readonly similarity?: number;
}

/** Whether a file, a symlink or a submodule has become one of the others. */
export function changesType(before: Pick<DiffFile, "mode">, after: Pick<DiffFile, "mode">): boolean {
  return before.mode !== after.mode && !(isRegular(before.mode) && isRegular(after.mode));
}

/** Where the file ends up, or where it was deleted. Changes are ordered by it. */
export function pathOfPair({ before, after }: FilePair): string {
  return (after ?? (before as DiffFile)).path;
}
