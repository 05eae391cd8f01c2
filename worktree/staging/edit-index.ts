import type { ExtendedIndex } from "../../index/extensions.js";
import type { IndexEntry, IndexStat } from "../../index/index-entry.js";
import { serializeIndex } from "../../index/serialize-index.js";
import type { Awaitable } from "../../lib/async.js";
import { fromHex } from "../../lib/bytes.js";
import { digest } from "../../lib/codec/codec.js";
import { GitError } from "../../lib/errors.js";
import { Mode } from "../../lib/file-mode.js";
import { type FileStat, kindAt } from "../../lib/fs/file-system.js";
import { type LockOptions, writing } from "../../lib/fs/lock-file.js";
import { HASHES, zeroId } from "../../lib/object-id.js";
import { readExtendedIndex } from "../../repo/full-index.js";
import type { Repo } from "../../repo/repo.js";
import { ChangeDetector, isRacy, toIndexStat } from "../file-changes.js";
import { WorkTree } from "../work-tree.js";
import { IndexEditor } from "./index-editor.js";

/** The clock that stamps files may lag behind the one that programs read. */
const CLOCK_LAG = 50;

export interface ChangeIndexOptions<T> extends LockOptions {
  /**
   * Runs when the new index is safe on the disk, and only its rename is left. A ref that moves here is not left ahead
   * of the index by a full disk, and if this throws, the old index stays.
   */
  readonly beforeCommit?: (result: T) => Awaitable<void>;
  /** Runs when the new index is in place, and before another change of this program gets its turn. */
  readonly afterCommit?: (result: T) => Awaitable<void>;
  /** Whether `edit` itself writes the file of each entry that it adds, and so knows its content. */
  readonly writesFiles?: boolean;
}

/** Locks the index, and writes it back unless `edit` throws. */
export async function changeIndex<T>(
  repo: Repo,
  edit: (index: IndexEditor) => Awaitable<T>,
  options: ChangeIndexOptions<T> = {},
): Promise<T> {
  const { context, objectFormat: format } = repo;
  const path = repo.indexFile;
  return writing(context, async (pending) => {
    const lock = await pending.lock(path, options);
    const started = Date.now() - CLOCK_LAG;
    const editor = new IndexEditor(repo, await readExtendedIndex(repo));
    if (!(await kindAt(context.fs, path))) editor.version = versionOfNewIndex(repo);
    const result = await edit(editor);
    const draft = editor.end();
    if (![2, 3, 4].includes(editor.version)) {
      throw new GitError("INVALID_ARGUMENT", `the index version must be 2, 3 or 4, not ${editor.version}`);
    }
    const entries = await guardRacyEntries(repo, editor.original, draft.entries(), { ...options, started });
    const needsFlags = entries.some(({ skipWorktree, intentToAdd }) => skipWorktree || intentToAdd);
    const version = editor.version === 4 ? 4 : needsFlags ? 3 : 2;
    const file = { version, entries, extensions: draft.extensions(), checksum: zeroId(format) } as const;
    const content = serializeIndex(file, format).subarray(0, -HASHES[format].size);
    await lock.write(content);
    await lock.write(fromHex(digest(context.codec, format, content)));
    await lock.close();
    await options.beforeCommit?.(result);
    await lock.commit();
    await options.afterCommit?.(result);
    return result;
  });
}

function versionOfNewIndex({ config, context }: Repo): 2 | 4 {
  const asked = Number(context.env?.GIT_INDEX_VERSION) || config.getNumber("index.version");
  return asked === 4 || (asked === undefined && config.getBoolean("feature.manyFiles")) ? 4 : 2;
}

/**
 * A file edited in the second in which it was staged may have kept its stat data. Only the index's own time puts it
 * under suspicion, and writing moves that time on. So such files are compared now, and a changed one gets the size 0,
 * which tells every reader to look at the content: https://git-scm.com/docs/racy-git
 */
async function guardRacyEntries(
  repo: Repo,
  old: ExtendedIndex,
  entries: IndexEntry[],
  { started, writesFiles }: { started: number; writesFiles?: boolean },
): Promise<IndexEntry[]> {
  const carried = new Set(old.entries);
  const isSuspect = (entry: IndexEntry): boolean =>
    entry.stat.size > 0 &&
    entry.stat.mtimeSeconds > 0 &&
    entry.mode !== Mode.gitlink &&
    isRacy(entry, carried.has(entry) ? old.mtimeMs : started);
  if (!entries.some(isSuspect)) return entries;
  // Without a time for the index, no stat data is trusted.
  const tree = repo.workTree === null ? undefined : new WorkTree(repo, { ...old, entries, mtimeMs: null });
  const changes = tree && new ChangeDetector(tree);
  const guarded: IndexEntry[] = [];
  for (const entry of entries) {
    const stat = isSuspect(entry) ? await tree?.stat(entry.path) : null;
    const isOwnWork = stat && writesFiles && !carried.has(entry) && isUntouched(entry, stat);
    const isSound = stat === null || isOwnWork || (stat && !(await changes?.contentDiffers(entry, stat)));
    guarded.push(isSound ? entry : { ...entry, stat: { ...entry.stat, size: 0 } });
  }
  return guarded;
}

/** Only a disk that keeps fractions of a second can show this. */
function isUntouched({ stat: then }: IndexEntry, stat: FileStat): boolean {
  const now = toIndexStat(stat);
  return (
    then.mtimeNanoseconds !== 0 && (Object.keys(now) as (keyof IndexStat)[]).every((key) => now[key] === then[key])
  );
}
