const SAMPLES = 32;
const DEEPEST_PREFIX = 16;

/**
 * What was put before the commit's paths to give the archive's. Some of the commit's paths each vote for every prefix
 * that would explain a name, so a few added or missing files do not matter. The prefix need not end in a slash.
 */
export function findPrefix(names: readonly string[], paths: readonly string[]): string {
  const votes = new Map<string, number>();
  const step = Math.ceil(paths.length / SAMPLES);
  for (const path of paths.filter((_, n) => n % step === 0)) {
    for (const name of names) {
      if (!name.endsWith(path)) continue;
      const prefix = name.slice(0, name.length - path.length);
      votes.set(prefix, (votes.get(prefix) ?? 0) + 1);
    }
  }
  const best = winnerOf(votes);
  if (best !== undefined) return best;
  const top = names[0]?.slice(0, names[0].indexOf("/") + 1) ?? "";
  return names.every((name) => name.startsWith(top)) ? top : "";
}

/** The same for an archive that may hold few of the commit's files, which a sample would miss. Here every name votes. */
export function findPrefixOfPart(names: readonly string[], paths: readonly string[]): string {
  const known = new Set(paths);
  const votes = new Map<string, number>();
  for (const name of names) {
    let prefix = "";
    for (const folder of name.split("/", DEEPEST_PREFIX + 1)) {
      if (known.has(name.slice(prefix.length))) votes.set(prefix, (votes.get(prefix) ?? 0) + 1);
      prefix += `${folder}/`;
    }
  }
  return winnerOf(votes) ?? findPrefix(names, paths);
}

function winnerOf(votes: ReadonlyMap<string, number>): string | undefined {
  return [...votes].sort(([a, votesForA], [b, votesForB]) => votesForB - votesForA || a.length - b.length)[0]?.[0];
}
