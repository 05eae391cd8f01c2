import { checkSeconds, checkText } from "../lib/arguments.js";
import { deflateClassic } from "../lib/codec/portable-codec.js";
import { GitError } from "../lib/errors.js";
import { Mode } from "../lib/file-mode.js";
import { checkCount } from "../lib/limits.js";
import { BufferPool } from "../lib/memory/buffer-pool.js";
import { parseDate } from "../lib/syntax/date-syntax.js";
import { trimEnd } from "../lib/text.js";
import type { Repo } from "../repo/repo.js";
import { scoped } from "../repo/scoped-repository.js";
import { composed } from "../repo/trees/spelling.js";
import { type Archive, ArchiveOutput, type ArchiveSummary } from "./archive-output.js";
import type { Entry, Source, ZipEntry } from "./entry.js";
import { type EntryGroup, type LoadOptions, loadEntries } from "./load-entries.js";
import { ARCHIVE_FORMATS, type ArchiveOptions, type OutputOptions } from "./options.js";
import { addedEntries } from "./sources/added-files.js";
import { warnOfRawNames } from "./sources/name-check.js";
import { treeSource } from "./sources/tree-source.js";
import { Compressor } from "./writers/compressor.js";
import { gzip } from "./writers/gzip.js";
import { writeTar } from "./writers/tar.js";
import { writeZip } from "./writers/zip.js";

const GIT_LEVEL = 6;
/** Within about 1% of the size at git's level, in four fifths of the time. */
const DEFAULT_LEVEL = 5;
const DEFAULT_UMASK = 0o002;
/** 1980-01-01, the earliest time that a ZIP can hold. */
const FIXED_TIME = 315_532_800;

export async function archive(repo: Repo, options: ArchiveOptions = {}): Promise<Archive> {
  return assemble(repo, options, (view) => treeSource(view, options));
}

/** Joins a source to a writer. `commit` is for the summary, where the source records none. */
export async function assemble(
  given: Repo,
  options: OutputOptions,
  list: (repo: Repo) => Promise<Source>,
  commit: string | null = null,
): Promise<Archive> {
  const repo = scoped(given, options);
  const { format = "zip", prefix: typed = "", addFiles, signal, onProgress } = options;
  checkText("prefix", typed);
  const prefix = options.reproducible ? typed : composed(repo, typed);
  const release = (): Promise<void> => repo.context.files.closeIdle();
  try {
    const pool = new BufferPool();
    const compressor = compressorFor(repo, options, pool);
    const write = writerFor(repo, options, compressor);
    const source = await list(repo);
    const time = await timeOf(repo, options, source);
    const groups: EntryGroup[] = [
      ["", prefix.endsWith("/") ? [{ path: `${trimEnd(prefix, "/")}/`, mode: Mode.tree, id: source.tree }] : []],
      [prefix, source.entries],
      ["", addFiles ? await addedEntries(repo, addFiles, options.reproducible) : []],
    ];
    if (format === "zip") warnOfRawNames(repo.context.warn, groups);
    let [done, files, bytes] = [0, 0, 0];

    async function* chunks(): AsyncGenerator<Uint8Array, ArchiveSummary> {
      const total = groups.reduce((sum, [, entries]) => sum + entries.length, 0);
      const totalFiles = groups.reduce((sum, [, entries]) => sum + entries.filter(isFile).length, 0);
      const onLoaded = ({ entry, path }: ZipEntry): void => {
        if (isFile(entry)) files++;
        // The counts without folders are for the command's bar.
        const progress = { done: ++done, total, path, bytes, files, totalFiles };
        onProgress?.(progress);
      };
      const { codec, limit: threads } = compressor;
      const loading = { concurrency: repo.context.fs.concurrency, signal, pool, onLoaded, codec, threads };
      for await (const chunk of write(groups, loading, time, source.commit?.id)) {
        bytes += chunk.length;
        yield chunk;
      }
      const { contentId = null, skipped = [], deleted = [] } = await source.finish();
      return { format, commit: source.commit?.id ?? commit, contentId, files, bytes, skipped, deleted };
    }
    return new ArchiveOutput({
      format,
      chunks: chunks(),
      signal,
      release,
      pool,
      leaveOut: (file) => source.leaveOut?.(file),
    });
  } catch (error) {
    await release();
    throw error;
  }
}

function isFile({ mode }: Entry): boolean {
  return mode !== Mode.tree;
}

type Writer = (groups: EntryGroup[], loading: LoadOptions, time: number, commit?: string) => AsyncIterable<Uint8Array>;

function compressorFor(
  repo: Repo,
  { format = "zip", level, threads, reproducible = false }: OutputOptions,
  pool: BufferPool,
): Compressor {
  const invalid = (message: string): GitError => new GitError("INVALID_ARGUMENT", message);
  if (!ARCHIVE_FORMATS.includes(format))
    throw invalid(`unknown archive format '${format}'; there are ${ARCHIVE_FORMATS.join(", ")}`);
  if (level !== undefined && checkCount("level", level) > 9)
    throw invalid(`there is no compression level ${level}, only 0 to 9`);
  if (level !== undefined && format === "tar") throw invalid("the format tar is not compressed, so it takes no level");
  // Every zlib inflates alike, but only one deflates the same everywhere.
  const { context } = repo;
  const codec = reproducible ? { ...context.codec, deflate: deflateClassic } : context.codec;
  const compression = {
    level: level ?? (reproducible ? GIT_LEVEL : DEFAULT_LEVEL),
    classic: reproducible,
    reuses: level === undefined && !reproducible,
  };
  const limit = checkCount("threads", threads ?? context.threads?.cores() ?? 1, 1);
  return new Compressor(codec, compression, context.threads, limit, pool);
}

function writerFor(
  repo: Repo,
  { format = "zip", reproducible = false }: OutputOptions,
  compressor: Compressor,
): Writer {
  if (format === "zip") {
    const zone = reproducible ? "utc" : "local";
    return (groups, loading, time, comment = "") =>
      writeZip(loadEntries(groups, loading, compressor.compression), { compressor, zone, time, comment });
  }
  const umask = reproducible ? DEFAULT_UMASK : tarUmask(repo);
  return (groups, loading, time, commit) => {
    const tar = writeTar(loadEntries(groups, loading), { time, commit, umask, pool: compressor.pool });
    return format === "tar" ? tar : gzip(tar, compressor, reproducible);
  };
}

function tarUmask({ config, context }: Repo): number {
  return config.get("tar.umask") === "user"
    ? (context.umask?.() ?? 0o022)
    : (config.getNumber("tar.umask") ?? DEFAULT_UMASK);
}

async function timeOf({ context }: Repo, { mtime, reproducible }: OutputOptions, { commit }: Source): Promise<number> {
  if (typeof mtime === "string") return checkCount("mtime", parseDate(mtime));
  if (mtime !== undefined)
    return checkCount(
      "mtime",
      Math.floor(typeof mtime === "number" ? checkSeconds("mtime", mtime) : mtime.getTime() / 1000),
    );
  if (commit) return commit.time;
  if (!reproducible) return Math.floor(Date.now() / 1000);
  const epoch = context.env?.SOURCE_DATE_EPOCH;
  return epoch ? checkCount("SOURCE_DATE_EPOCH", Number(epoch)) : FIXED_TIME;
}
