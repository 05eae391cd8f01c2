import { abortReason, awaitedLater, throwIfAborted } from "../lib/async.js";
import { type Bytes, collect, unshared } from "../lib/bytes.js";
import { GitError } from "../lib/errors.js";
import type { BufferPool } from "../lib/memory/buffer-pool.js";
import { toReadableStream } from "../lib/streams.js";
import type { FileIdentity, SkippedFile } from "./entry.js";
import type { ArchiveFormat } from "./options.js";

/** What an archive came to. */
export interface ArchiveSummary {
  /** As asked for, or the default. */
  readonly format: ArchiveFormat;
  /** The commit that was archived, or for a snapshot the one at HEAD. `null` for a tree without a commit, or before the first commit. */
  readonly commit: string | null;
  /** For a snapshot, the git tree id of its files as archived, without the prefix and added files. Otherwise `null`. */
  readonly contentId: string | null;
  /** Files and symlinks in the archive. Folders are not counted. */
  readonly files: number;
  /** The size of the archive itself. */
  readonly bytes: number;
  /** What a snapshot left out, other than by ignore rules. */
  readonly skipped: readonly SkippedFile[];
  /** With `since`, the files that are no longer there, without the prefix. */
  readonly deleted: readonly string[];
}

/** An archive that is made as it is read, once: through `stream`, `bytes()`, `for await` or `saveArchive`. */
export interface Archive extends AsyncIterable<Bytes> {
  /** As asked for, or the default. */
  readonly format: ArchiveFormat;
  /** A slow reader holds the work back, and cancelling stops it. */
  readonly stream: ReadableStream<Bytes>;
  /** The whole archive in memory. */
  bytes(): Promise<Bytes>;
  /** Settles when the archive has been read to its end, or has failed. */
  readonly summary: Promise<ArchiveSummary>;
}

export interface Production {
  readonly format: ArchiveFormat;
  readonly chunks: AsyncGenerator<Uint8Array, ArchiveSummary | undefined>;
  readonly signal: AbortSignal | undefined;
  /** Where a reader that is done with a chunk may put it. */
  readonly pool: BufferPool;
  leaveOut(file: FileIdentity): void;
  /** Called once, however the work ends. */
  release(): Promise<void>;
}

/** Runs a production for one reader, and sees that it ends cleanly: at its end, on an error, cancelled or aborted. */
export class ArchiveOutput implements Archive {
  readonly format: ArchiveFormat;
  readonly summary: Promise<ArchiveSummary>;
  #resolve: (summary: ArchiveSummary) => void = () => {};
  #reject: (reason: unknown) => void = () => {};
  #stream: ReadableStream<Bytes> | undefined;
  #taken = false;
  #ending: Promise<void> | undefined;
  readonly #onAbort = (): void => void this.stop(abortReason(this.production.signal));

  constructor(readonly production: Production) {
    this.format = production.format;
    this.summary = new Promise((resolve, reject) => {
      [this.#resolve, this.#reject] = [resolve, reject];
    });
    void awaitedLater(this.summary);
    throwIfAborted(production.signal);
    production.signal?.addEventListener("abort", this.#onAbort);
  }

  get stream(): ReadableStream<Bytes> {
    this.#stream ??= toReadableStream(this);
    return this.#stream;
  }

  bytes(): Promise<Bytes> {
    return collect(this);
  }

  [Symbol.asyncIterator](): AsyncIterator<Bytes> {
    if (this.#taken) throw new GitError("CLOSED", "this archive has been read already; each can be read once");
    this.#taken = true;
    return {
      next: (): Promise<IteratorResult<Bytes>> => this.#next(),
      return: async (): Promise<IteratorResult<Bytes>> => {
        await this.stop(new GitError("CLOSED", "the archive was cancelled before its end"));
        return { done: true, value: undefined };
      },
    };
  }

  /** Ends the work, unless it has ended, and fails the summary with `reason`. */
  stop(reason: unknown): Promise<void> {
    return this.#end(() => this.#reject(reason));
  }

  async #next(): Promise<IteratorResult<Bytes>> {
    try {
      const next = await this.production.chunks.next();
      if (!next.done && !this.#ending) return { done: false, value: unshared(next.value) };
      const summary = next.done ? next.value : undefined;
      if (summary) await this.#end(() => this.#resolve(summary));
    } catch (error) {
      await this.stop(error);
    }
    await this.summary;
    return { done: true, value: undefined };
  }

  #end(settle: () => void): Promise<void> {
    const { chunks, signal, release } = this.production;
    signal?.removeEventListener("abort", this.#onAbort);
    // A failure to close a file that was only read must not hide the outcome.
    this.#ending ??= chunks.return(undefined).finally(release).then(settle, settle);
    return this.#ending;
  }
}
