import { changesType, type DiffFile, type FilePair, pathOfPair } from "../../diff/file-pair.js";
import type { DiffAlgorithm } from "../../diff/lines/diff-lines.js";
import { formatPatch, type PatchFile } from "../../diff/patch/format-patch.js";
import { countLines, type Hunk, type HunkShape, hunksOf } from "../../diff/patch/hunks.js";
import { checkOptions } from "../../lib/arguments.js";
import type { Awaitable } from "../../lib/async.js";
import { type Bytes, NO_BYTES } from "../../lib/bytes.js";
import { checkCount } from "../../lib/limits.js";
import { quotePath } from "../../lib/syntax/quote.js";
import { encodeText } from "../../lib/text.js";
import type { Repo } from "../../repo/repo.js";
import type { Contents, LoadedFile } from "./contents.js";
import type { SideFile } from "./disk-files.js";
import type { HunkOptions, PatchOptions } from "./options.js";
import type { ReadAhead } from "./read-ahead.js";

/** A letter of `git diff --name-status`: added, deleted, modified, renamed, type changed, unmerged. */
export type ChangeStatus = "A" | "D" | "M" | "R" | "T" | "U";

/** How much a file has changed. */
export interface ChangeStats {
  /** Lines added. 0 in a binary file. */
  readonly insertions: number;
  /** Lines removed. 0 in a binary file. */
  readonly deletions: number;
  /** Whether either side is binary, by attribute, size or content. */
  readonly binary: boolean;
  /** In bytes. 0 where there is no file. */
  readonly oldSize: number;
  /** In bytes. 0 where there is no file. */
  readonly newSize: number;
}

/** One file that differs. Its methods read the content on each call, so they need the repository to be open. */
export interface Change {
  /** What happened to the file. */
  readonly status: ChangeStatus;
  /** From the root: where the file is now, or where it was deleted. */
  readonly path: string;
  /** `null` for "A" and "U". */
  readonly before: DiffFile | null;
  /** `null` for "D" and "U". */
  readonly after: DiffFile | null;
  /** Of a rename, how alike the two files are, in percent. Otherwise `null`. */
  readonly similarity: number | null;
  /** What `git diff --numstat` counts. */
  stats(): Promise<ChangeStats>;
  /** The changed lines and those around them. `null` for a binary file. */
  hunks(options?: HunkOptions): Promise<Hunk[] | null>;
  /** This file's part of what `git diff` prints. It is bytes, since a file may be in any encoding. */
  patch(options?: PatchOptions): Promise<Bytes>;
}

/** What all changes of one diff read from. */
export interface ChangeSource {
  readonly repo: Repo;
  readonly contents: Contents;
  readonly ahead: ReadAhead;
  readonly shorten: (id: string) => Promise<string>;
  readonly pace: () => Awaitable<void>;
  readonly configured: () => Promise<PatchConfig>;
}

export class FileChange implements Change {
  readonly status: ChangeStatus;
  readonly path: string;
  readonly before: DiffFile | null;
  readonly after: DiffFile | null;
  readonly similarity: number | null;
  readonly #source: ChangeSource;
  readonly #pair: FilePair<SideFile>;

  constructor(source: ChangeSource, pair: FilePair<SideFile>) {
    this.status = statusOf(pair);
    this.path = pathOfPair(pair);
    this.before = publicPart(pair.before);
    this.after = publicPart(pair.after);
    this.similarity = pair.similarity ?? null;
    this.#source = source;
    this.#pair = pair;
  }

  stats(): Promise<ChangeStats> {
    return this.#loaded(async (old, now, binary) => {
      const hasLines = !binary && this.before?.id !== this.after?.id;
      const algorithm = algorithmOf(this.#source.repo);
      const lines = hasLines
        ? countLines(await old.data(), await now.data(), algorithm)
        : { insertions: 0, deletions: 0 };
      return { ...lines, binary, oldSize: old.size, newSize: now.size };
    });
  }

  async hunks(options: HunkOptions = {}): Promise<Hunk[] | null> {
    const shape = withOptions(await this.#source.configured(), options);
    return this.#loaded(async (old, now, binary) =>
      binary ? null : hunksOf(await old.data(), await now.data(), shape),
    );
  }

  async patch(options: PatchOptions = {}): Promise<Bytes> {
    const { repo, shorten, configured } = this.#source;
    const { before, after, similarity } = this.#pair;
    const config = withOptions(await configured(), options);
    const settings = { ...config, similarity, codec: options.binary ? repo.context.codec : undefined };
    if (before && after && before.id === after.id && this.status !== "T" && !after.isDirty)
      return formatPatch({ ...before, content: NO_BYTES }, { ...after, content: NO_BYTES }, settings);
    return this.#loaded(async (old, now, binary) => {
      const side = async (file: DiffFile, loaded: LoadedFile): Promise<PatchFile> => {
        // A change of type is two patches, of which only one may be binary.
        const isBinary = this.status === "T" ? loaded.isBinary : binary;
        const id = isBinary && options.binary ? file.id : await shorten(file.id);
        return { ...file, id, isBinary, content: isBinary && !options.binary ? NO_BYTES : await loaded.data() };
      };
      return formatPatch(before && (await side(before, old)), after && (await side(after, now)), settings);
    });
  }

  /** The files' content is good only until `use` is done. */
  async #loaded<T>(use: (old: LoadedFile, now: LoadedFile, binary: boolean) => Promise<T>): Promise<T> {
    const { pace, ahead, contents } = this.#source;
    await pace();
    return ahead.lend(this.#pair, async (read) => {
      const { old, now } = await contents.loadPair(this.#pair, read);
      return use(old, now, old.isBinary || now.isBinary);
    });
  }
}

/** A path with a conflict in the index. It has no two sides to compare. */
export class UnmergedChange implements Change {
  readonly status: ChangeStatus = "U";
  readonly path: string;
  readonly before = null;
  readonly after = null;
  readonly similarity = null;
  readonly #repo: Repo;

  constructor(repo: Repo, path: string) {
    this.path = path;
    this.#repo = repo;
  }

  async stats(): Promise<ChangeStats> {
    return { insertions: 0, deletions: 0, binary: false, oldSize: 0, newSize: 0 };
  }

  async hunks(): Promise<Hunk[]> {
    return [];
  }

  async patch(): Promise<Bytes> {
    return encodeText(`* Unmerged path ${quotePath(this.path, keepsUnicode(this.#repo))}\n`);
  }
}

function statusOf({ before, after }: FilePair): ChangeStatus {
  if (!before || !after) return before ? "D" : "A";
  if (before.path !== after.path) return "R";
  return changesType(before, after) ? "T" : "M";
}

function publicPart(file: DiffFile | undefined): DiffFile | null {
  return file ? { path: file.path, mode: file.mode, id: file.id } : null;
}

function withOptions(config: PatchConfig, options: HunkOptions): PatchConfig {
  checkOptions(options);
  return options.context === undefined ? config : { ...config, context: checkCount("context", options.context) };
}

type PatchConfig = HunkShape & { readonly keepUnicode: boolean };

export function patchConfig(repo: Repo): PatchConfig {
  const configured = (key: string, usual: number): number => checkCount(key, repo.config.getNumber(key) ?? usual);
  return {
    context: configured("diff.context", 3),
    bridge: configured("diff.interHunkContext", 0),
    algorithm: algorithmOf(repo),
    keepUnicode: keepsUnicode(repo),
  };
}

/** The histogram method is a refinement of the patience method. */
function algorithmOf({ config }: Repo): DiffAlgorithm {
  return /^(?:histogram|patience)$/i.test(config.get("diff.algorithm") ?? "") ? "histogram" : "myers";
}

function keepsUnicode({ config }: Repo): boolean {
  return config.getBoolean("core.quotePath") === false;
}
