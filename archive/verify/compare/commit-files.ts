import type { CommitFormatter } from "../../../history/pretty/commit-formatter.js";
import { type Awaitable, pacer } from "../../../lib/async.js";
import { digest as digestOfBytes } from "../../../lib/codec/codec.js";
import { Mode } from "../../../lib/file-mode.js";
import { basename } from "../../../lib/fs/path.js";
import { decodeText } from "../../../lib/text.js";
import { hashOf, hold, sizeOf } from "../../../odb/content.js";
import type { Repo } from "../../../repo/repo.js";
import { scoped } from "../../../repo/scoped-repository.js";
import type { Entry } from "../../entry.js";
import { loadEntries } from "../../load-entries.js";
import { BlobEntry, loadBlob } from "../../sources/blob-entry.js";
import { treeSource } from "../../sources/tree-source.js";
import type { Member } from "../listing.js";
import type { VerifyOptions } from "../report.js";
import type { Guide, KeptContent } from "./kept-content.js";
import { committedAmong } from "./left-out.js";

export interface CommitFile extends Omit<Member, "path"> {
  /** `undefined` for a folder. */
  readonly blob: BlobEntry | undefined;
  /** Only where the file has placeholders to fill. */
  readonly formatter: CommitFormatter | undefined;
}

/** What an archive should hold: the digest of each file, and the way back to its content. */
export class CommitFiles implements Guide {
  /** Without a folder's final slash. */
  readonly byPath = new Map<string, CommitFile>();
  readonly #byDigest = new Map<string, CommitFile>();
  /** The last names of the files with placeholders, by their length. */
  readonly #substituted = new Map<number, Set<string>>();
  readonly pace: () => Awaitable<void>;

  private constructor(
    private readonly repo: Repo,
    private readonly options: VerifyOptions,
    readonly kept: KeptContent,
    readonly commit: string | null,
    /** Content that the archive shares with this earlier reading was not kept. */
    private readonly earlier: CommitFiles | undefined,
  ) {
    this.pace = pacer(options.signal);
  }

  static async read(repo: Repo, options: VerifyOptions, kept: KeptContent): Promise<CommitFiles> {
    const source = await treeSource(repo, options, options.asCheckout);
    const files = new CommitFiles(repo, options, kept, source.commit?.id ?? null, undefined);
    await files.#load(source.entries);
    await source.finish();
    return files;
  }

  /** Some of the paths, as `reproducible` gives them. It reports neither progress nor warnings. */
  async withoutOwnConfig(paths: ReadonlySet<string>): Promise<CommitFiles> {
    const repo = scoped(this.repo, { onWarning: () => undefined });
    const options = { ...this.options, reproducible: true, onProgress: undefined };
    const { entries } = await treeSource(repo, options, options.asCheckout);
    const files = new CommitFiles(repo, options, this.kept, this.commit, this);
    // Only the first %(describe) of an archive is filled, so each file that may hold it is read.
    await files.#load(
      entries.filter((entry) => entry.mode === Mode.tree || paths.has(entry.path) || asksForSubstitution(entry)),
    );
    return files;
  }

  /** The files that `export-ignore` or `since` kept out of this listing, and that one of `paths` would stand for. */
  async leftOutAmong(paths: readonly string[]): Promise<string[]> {
    const { asCheckout, since } = this.options;
    if (paths.length === 0 || (asCheckout && since === undefined)) return [];
    return (await committedAmong(this.repo, this.options, paths)).filter((path) => !this.byPath.has(path));
  }

  has(digest: string): boolean {
    return this.#byDigest.has(digest);
  }

  /** The prefix is not known yet, and need not end in a slash. */
  mayBeSubstituted(name: string): boolean {
    for (const [length, names] of this.#substituted) if (names.has(name.slice(-length))) return true;
    return false;
  }

  digestOf(content: Uint8Array): string {
    return digestOfBytes(this.repo.context.codec, "sha256", content);
  }

  /** Content from the archive or from the commit. `undefined` where it is too large, or was not kept. */
  async contentOf(digest: string): Promise<Uint8Array | undefined> {
    const file = this.#byDigest.get(digest);
    if (file && !file.formatter) return this.unsubstituted(file);
    return this.kept.get(digest) ?? this.earlier?.contentOf(digest);
  }

  /** A file as a checkout has it. `undefined` where it is too large. */
  async unsubstituted({ blob }: CommitFile): Promise<Uint8Array | undefined> {
    const content = blob && (await withoutSubstitution(blob).load());
    return content && sizeOf(content) <= this.kept.largest ? hold(content) : undefined;
  }

  async #load(listed: Entry[]): Promise<void> {
    const { codec, fs } = this.repo.context;
    const { asCheckout, signal, onProgress } = this.options;
    const entries = asCheckout
      ? listed.map((each) => (asksForSubstitution(each) ? withoutSubstitution(each) : each))
      : listed;
    const total = entries.length;
    for await (const batch of loadEntries([["", entries]], { concurrency: fs.concurrency, signal })) {
      for (const { entry, path, content } of batch) {
        const digest = await hashOf(content, codec.createHasher("sha256"));
        const blob = entry instanceof BlobEntry ? entry : undefined;
        const formatter = asksForSubstitution(entry) ? await formatterFor(entry) : undefined;
        const file = { mode: entry.mode, digest, blob, formatter };
        this.byPath.set(path.replace(/\/$/, ""), file);
        if (blob) this.#byDigest.set(digest, file);
        if (formatter) {
          // A second reading would give other text: a later time, and no %(describe).
          this.kept.keep(digest, await hold(content), true);
          const name = basename(path);
          if (!this.#substituted.get(name.length)?.add(name)) this.#substituted.set(name.length, new Set([name]));
        }
        onProgress?.({ done: this.byPath.size, total });
      }
    }
  }
}

function asksForSubstitution(entry: Entry): entry is BlobEntry {
  return (
    entry instanceof BlobEntry && entry.mode !== Mode.symlink && entry.treatment.attributes.get("export-subst") === true
  );
}

async function formatterFor({ id, treatment }: BlobEntry): Promise<CommitFormatter | undefined> {
  const { view, formatter } = treatment.transform.settings;
  if (!formatter) return undefined;
  const stored = await hold(await loadBlob(view, id, undefined));
  return decodeText(stored).includes("$Format:") ? formatter() : undefined;
}

function withoutSubstitution({ path, mode, idBytes, idAt, treatment }: BlobEntry): BlobEntry {
  const attributes = new Map([...treatment.attributes, ["export-subst", false]]);
  return new BlobEntry(path, mode, idBytes, idAt, treatment.transform.treatmentOf(attributes));
}
