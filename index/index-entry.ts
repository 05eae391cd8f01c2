import { compareText } from "../lib/text.js";

/** What the file system said of a file when it was staged. Each number is cut to 32 bits. */
export interface IndexStat {
  /** When the metadata last changed, since 1970. */
  readonly ctimeSeconds: number;
  /** Within that second. */
  readonly ctimeNanoseconds: number;
  /** When the content last changed, since 1970. */
  readonly mtimeSeconds: number;
  /** Within that second. */
  readonly mtimeNanoseconds: number;
  /** The device's number. */
  readonly dev: number;
  /** The file's number on its device. */
  readonly ino: number;
  /** The owner's number. */
  readonly uid: number;
  /** The group's number. */
  readonly gid: number;
  /** In bytes, before any conversion. */
  readonly size: number;
}

/** One path in the index, at one stage. */
export interface IndexEntry {
  /** From the root of the working tree. */
  readonly path: string;
  /** Of the blob, or of a submodule's commit. */
  readonly id: string;
  /** As in `TreeEntry`. */
  readonly mode: number;
  /** 0, or in a conflict 1 (base), 2 (ours) or 3 (theirs). */
  readonly stage: number;
  /** All zeros for an entry that did not come from a file. */
  readonly stat: IndexStat;
  /** Set by `git update-index --assume-unchanged`. */
  readonly assumeUnchanged: boolean;
  /** Left out of the working tree by a sparse checkout. */
  readonly skipWorktree: boolean;
  /** Announced with `git add -N`, and without content so far. */
  readonly intentToAdd: boolean;
}

export const NO_STAT: IndexStat = {
  ctimeSeconds: 0,
  ctimeNanoseconds: 0,
  mtimeSeconds: 0,
  mtimeNanoseconds: 0,
  dev: 0,
  ino: 0,
  uid: 0,
  gid: 0,
  size: 0,
};

export enum Flag {
  assumeUnchanged = 0x8000,
  extended = 0x4000,
  nameLength = 0x0fff,
}

export enum ExtendedFlag {
  skipWorktree = 0x4000,
  intentToAdd = 0x2000,
}

export function compareIndexEntries(a: IndexEntry, b: IndexEntry): number {
  return compareText(a.path, b.path) || a.stage - b.stage;
}
