import type { Config } from "../../lib/config/config.js";

/** Reads `diff.renames` or `merge.renames`. Whoever asks for copies gets renames at least. */
export function configuredRenames(config: Config, key: string): boolean {
  return /^cop(?:y|ies)$/i.test(config.get(key) ?? "") || config.getBoolean(key) !== false;
}
