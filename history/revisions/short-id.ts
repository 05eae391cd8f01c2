import { once } from "../../lib/async.js";
import { GitError } from "../../lib/errors.js";
import { checkId } from "../../lib/object-id.js";
import type { Repo } from "../../repo/repo.js";

const SHORTEST = 4;

export async function shortId(repo: Repo, id: string, length?: number): Promise<string> {
  const whole = checkId(id, repo.objectFormat);
  return shortened(whole, length ?? (await configuredLength(repo)), (prefix) => repo.objects.findByPrefix(prefix));
}

/** `shortId` for many ids. It counts the objects once, and does not look for new packs each time. */
export function idShortener(repo: Repo): (id: string) => Promise<string> {
  const length = once(() => configuredLength(repo));
  const find = async (prefix: string): Promise<string[]> => {
    const ids: string[] = [];
    for (const backend of await repo.objects.backends.current()) ids.push(...(await backend.findByPrefix(prefix)));
    return ids;
  };
  return async (id) => shortened(id, await length(), find);
}

async function shortened(whole: string, length: number, find: (prefix: string) => Promise<string[]>): Promise<string> {
  let digits = Math.max(SHORTEST, length);
  for (const other of digits < whole.length ? await find(whole.slice(0, digits)) : []) {
    while (other !== whole && other.startsWith(whole.slice(0, digits))) digits++;
  }
  return whole.slice(0, digits);
}

async function configuredLength({ config, objects }: Repo): Promise<number> {
  const setting = config.get("core.abbrev") ?? "auto";
  if (/^(?:no|off|false|)$/i.test(setting)) return Number.POSITIVE_INFINITY;
  if (/^\d+$/.test(setting)) return Number(setting);
  if (!/^auto$/i.test(setting))
    throw new GitError("BAD_CONFIG", `config value '${setting}' for core.abbrev is not a number, auto or no`);
  let count = 0;
  for (const backend of await objects.backends.current()) count += (await backend.count?.()) ?? 0;
  // Among 2^n ids, a collision is expected in the first 2n bits.
  return Math.max(7, Math.ceil(count.toString(2).length / 2));
}
