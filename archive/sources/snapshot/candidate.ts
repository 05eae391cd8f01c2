import type { Awaitable } from "../../../lib/async.js";
import type { BufferPool } from "../../../lib/memory/buffer-pool.js";
import type { Content } from "../../../odb/content.js";
import type { Repo } from "../../../repo/repo.js";
import type { Conversion } from "../../../worktree/convert/conversion.js";
import type { FileIdentity, SkippedFile } from "../../entry.js";

/** The repository that a file belongs to: the outermost, a submodule or a nested one. */
export interface Owner {
  readonly repo: Repo;
  conversionOf(localPath: string): Promise<Conversion>;
}

/** A file of the working tree or the index, or with `Mode.gitlink` an empty folder. */
export interface Candidate {
  readonly path: string;
  readonly mode: number;
  readonly owner: Owner;
  /** From its owner's root. */
  readonly localPath: string;
  /** Why it is left out, as far as that is known before it is read. */
  readonly skip?: SkippedFile["reason"];
  readonly identity?: Partial<FileIdentity>;
  load(pool?: BufferPool): Awaitable<Content | undefined>;
}
