import type { FilePair } from "../../diff/file-pair.js";
import { once, throwIfAborted } from "../../lib/async.js";
import { NO_BYTES } from "../../lib/bytes.js";
import { hasEarlyZero } from "../../lib/codec/compressed.js";
import { within } from "../../lib/errors.js";
import { isRegular, Mode } from "../../lib/file-mode.js";
import { enforce } from "../../lib/limits.js";
import { encodeText } from "../../lib/text.js";
import { type Content, hold, sizeOf } from "../../odb/content.js";
import { wrongType } from "../../odb/object-database.js";
import { type BinaryVerdict, bigFileThreshold, binaryVerdict } from "../rules/diff-drivers.js";
import type { SideFile } from "./disk-files.js";
import type { ReadPair } from "./read-ahead.js";
import type { DiffScope } from "./scope.js";

/** A file with as much of its content as was needed. */
export interface LoadedFile {
  readonly size: number;
  readonly isBinary: boolean;
  /** Reads the content, if telling text from binary has not done so. */
  data(): Promise<Uint8Array>;
}

const ABSENT: LoadedFile = { size: 0, isBinary: false, data: async () => NO_BYTES };

/** Reads the files of one diff, and tells text from binary. */
export class Contents {
  readonly #verdict: BinaryVerdict;
  readonly #bigFileThreshold: number;
  /** Whoever reads one change tends to read all, so a remote is asked for them together. */
  readonly #fetchAll = once(() => this.fetch(this.pairs));

  constructor(
    private readonly scope: DiffScope,
    private readonly pairs: readonly FilePair<SideFile>[],
  ) {
    this.#verdict = binaryVerdict(scope.repo.config);
    this.#bigFileThreshold = bigFileThreshold(scope.repo.config);
  }

  /** Brings the blobs of a repository from `openRemote`, in few requests. */
  async fetch(pairs: readonly FilePair[]): Promise<void> {
    const { repo, options } = this.scope;
    if (!repo.origin?.objects) return;
    const files = pairs.flatMap(({ before, after }) => [before, after]);
    const ids = files.flatMap((file) => (file && file.mode !== Mode.gitlink ? [file.id] : []));
    await repo.origin.objects.fetchBlobs(ids, options.signal);
  }

  async loadPair({ before, after }: FilePair<SideFile>, read: ReadPair): Promise<{ old: LoadedFile; now: LoadedFile }> {
    await this.#fetchAll();
    for (const file of [before, after]) if (file) await this.#warnOfDriver(file);
    return {
      old: before ? await this.#load(before, read.before) : ABSENT,
      now: after ? await this.#load(after, read.after) : ABSENT,
    };
  }

  /** A file above `core.bigFileThreshold` is binary without being read, unless an attribute says otherwise. */
  async #load(file: SideFile, read: Content | undefined): Promise<LoadedFile> {
    const { repo, options, attributes } = this.scope;
    throwIfAborted(options.signal);
    const content = read ?? (await this.open(file));
    const size = sizeOf(content);
    const data = once(async () => {
      enforce(repo.context.limits, "maxObjectSize", size, `the size of '${file.path}'`);
      return hold(content);
    });
    const declared = isRegular(file.mode) ? this.#verdict((await attributes.of(file.path)).get("diff")) : undefined;
    const isBig = size > this.#bigFileThreshold && file.mode !== Mode.gitlink;
    return { size, data, isBinary: declared ?? (isBig || hasEarlyZero(await data())) };
  }

  /** A submodule's content is the line that stands for it in a patch. */
  async open({ path, mode, id, read, isDirty }: SideFile): Promise<Content> {
    if (mode === Mode.gitlink) return { data: encodeText(`Subproject commit ${id}${isDirty ? "-dirty" : ""}\n`) };
    if (read) return read();
    try {
      const object = await this.scope.repo.objects.load(id);
      if (object.type !== "blob") throw wrongType(id, object.type, "blob");
      return object;
    } catch (error) {
      throw within(path, error);
    }
  }

  async #warnOfDriver({ path, mode }: SideFile): Promise<void> {
    const { config, context } = this.scope.repo;
    const driver = isRegular(mode) ? (await this.scope.attributes.of(path)).get("diff") : undefined;
    const keys = typeof driver === "string" ? [`diff.${driver}.textconv`, `diff.${driver}.command`] : [];
    for (const key of [...keys, "diff.external"])
      if (config.get(key)) context.warn("FILTER_NOT_RUN", `files are compared as they are, since ${key} is never run`);
  }
}
