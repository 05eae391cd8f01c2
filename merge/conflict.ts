/** A file, symlink or submodule as one side of a merge has it. */
export interface FileVersion {
  /** As in `TreeEntry`. */
  readonly mode: number;
  /** Of a blob, or a submodule's commit. */
  readonly id: string;
}

/** Why a path could not be merged. `docs/merging.md` explains each. */
export type ConflictKind =
  | "content"
  | "binary"
  | "driver"
  | "mode"
  | "symlink"
  | "submodule"
  | "add/add"
  | "edit/delete"
  | "file/folder"
  | "type"
  | "rename/rename"
  | "rename/delete"
  | "location"
  | "folder-rename";

/** A path that a person has to settle. The three versions are the stages that git puts in the index. */
export interface MergeConflict {
  /** From the root of the merged tree. */
  readonly path: string;
  /** Where there are several reasons, the one about the path comes before the one about the content. */
  readonly kind: ConflictKind;
  /** Stage 1. A "folder-rename" conflict has no stages. */
  readonly base: FileVersion | null;
  /** Stage 2. */
  readonly ours: FileVersion | null;
  /** Stage 3. */
  readonly theirs: FileVersion | null;
}

/** What `mergeTrees` gives. */
export interface MergedTrees {
  /** The merged tree, which is stored. Files with conflicting lines hold markers. */
  readonly tree: string;
  /** By path. Empty if the merge is clean. */
  readonly conflicts: MergeConflict[];
}
