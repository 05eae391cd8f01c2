import type { FilePair } from "../../diff/file-pair.js";
import { findRenames } from "../../diff/renames/find-renames.js";
import { configuredRenames } from "../../diff/renames/setting.js";
import { once } from "../../lib/async.js";
import { NO_BYTES } from "../../lib/bytes.js";
import { GitError, hasCode } from "../../lib/errors.js";
import { checkCount } from "../../lib/limits.js";
import { hold, sizeOf } from "../../odb/content.js";
import type { Repo } from "../../repo/repo.js";
import { bigFileThreshold } from "../rules/diff-drivers.js";
import type { Contents } from "./contents.js";
import type { SideFile } from "./disk-files.js";
import type { DiffOptions } from "./options.js";
import type { DiffScope } from "./scope.js";

export interface RenameSettings {
  readonly threshold: number | undefined;
  readonly limit: number | undefined;
}

/** `undefined` where renames are not wanted. */
export function renameSettings({ config }: Repo, options: DiffOptions): RenameSettings | undefined {
  const { renames = configuredRenames(config, "diff.renames"), minSimilarity: threshold, renameLimit } = options;
  if (threshold !== undefined && !(typeof threshold === "number" && threshold >= 0 && threshold <= 100))
    throw new GitError("INVALID_ARGUMENT", `minSimilarity must be a percentage from 0 to 100, not ${threshold}`);
  const limit =
    renameLimit === undefined ? config.getNumber("diff.renameLimit") : checkCount("renameLimit", renameLimit);
  return renames ? { threshold, limit } : undefined;
}

/** The same changes, with each deletion and addition that belong together as one. */
export async function withRenames(
  { repo, options }: DiffScope,
  contents: Contents,
  pairs: readonly FilePair<SideFile>[],
  settings: RenameSettings,
): Promise<FilePair<SideFile>[]> {
  const { warn, limits } = repo.context;
  const lone = pairs.filter(({ before, after }) => !before || !after);
  const deleted = lone.flatMap(({ before }) => before ?? []);
  const added = lone.flatMap(({ after }) => after ?? []);
  const largest = Math.min(bigFileThreshold(repo.config), limits.maxObjectSize);
  const fetchAll = once(() => contents.fetch(lone));
  const [tooLarge, absent] = [new Set<string>(), new Set<string>()];
  // A file that is not read is like no other.
  const load = async (file: SideFile): Promise<Uint8Array> => {
    await fetchAll();
    try {
      const content = await contents.open(file);
      if (sizeOf(content) <= largest) return await hold(content);
      tooLarge.add(file.path);
    } catch (error) {
      if (!hasCode(error, "MISSING_OBJECT") || !isPartialClone(repo)) throw error;
      absent.add(file.path);
    }
    return NO_BYTES;
  };
  const { renames, neededLimit } = await findRenames(deleted, added, { ...settings, load, signal: options.signal });

  if (neededLimit > 0)
    warn("RENAMES_SKIPPED", `some renames may be missed among so many files; set diff.renameLimit to ${neededLimit}`);
  if (tooLarge.size > 0) warn("RENAMES_SKIPPED", "too large to be searched for renames with changes", [...tooLarge]);
  if (absent.size > 0)
    warn("RENAMES_SKIPPED", "not searched for renames with changes, since this partial clone lacks them", [...absent]);
  const paired = new Set<SideFile | undefined>(renames.flatMap(({ from, to }) => [from, to]));
  return [
    ...pairs.filter(({ before, after }) => !paired.has(before) && !paired.has(after)),
    ...renames.map(({ from, to, score }) => ({ before: from, after: to, similarity: score })),
  ];
}

function isPartialClone({ objects }: Repo): boolean {
  return objects.partial || objects.backends.directory?.hasPromisorPack === true;
}
