import { once } from "../../lib/async.js";
import { GitError } from "../../lib/errors.js";
import { checkId } from "../../lib/object-id.js";
import { LooseBackend } from "../../odb/loose/loose-backend.js";
import type { Repo } from "../../repo/repo.js";

const SHORTEST = 4;

export async function shortId(repo: Repo, id: string, length?: number): Promise<string> {
  const whole = checkId(id, repo.objectFormat);
  return shortened(whole, length ?? (await configuredLength(repo)), (prefix) => repo.objects.findByPrefix(prefix));
}

/** `shortId` for many ids. It counts the objects once, lists each folder of loose ones once, and looks for no new packs. */
export function idShortener(repo: Repo): (id: string) => Promise<string> {
  const length = once(() => configuredLength(repo));
  const listings = new Map<string, Promise<string[]>>();
  const listed = (path: string, list: () => Promise<string[]>): Promise<string[]> => {
    const listing = listings.get(path) ?? list();
    listings.set(path, listing);
    return listing;
  };
  const looseNear = async (backend: LooseBackend, prefix: string): Promise<string[]> => {
    const { host, directory } = backend;
    const folder = prefix.slice(0, 2);
    // Most of the 256 folders are absent, and each would cost an error.
    const present = await listed(directory, async () => {
      const entries = await host.fs.readDirectory(directory);
      return (entries ?? []).map(({ name }) => name);
    });
    return present.includes(folder) ? listed(`${directory}/${folder}`, () => backend.findByPrefix(folder)) : [];
  };
  const find = async (prefix: string): Promise<string[]> => {
    let ids: string[] = [];
    for (const backend of await repo.objects.backends.current())
      ids = ids.concat(
        await (backend instanceof LooseBackend ? looseNear(backend, prefix) : backend.findByPrefix(prefix)),
      );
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
