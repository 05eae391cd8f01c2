import { GitError } from "../lib/errors.js";
import type { Repository } from "./repository.js";

/** An id as git abbreviates it: unique, and of at least `length` digits or else what `core.abbrev` says. */
export function shortId(repo: Repository, id: string, length?: number): Promise<string> {
  const setting = repo.config.get("core.abbrev") ?? "auto";
  if (length !== undefined || /^auto$/i.test(setting)) return repo.objects.shorten(id, length);
  if (/^(?:no|off|false|)$/i.test(setting)) return repo.objects.shorten(id, id.length);
  if (/^\d+$/.test(setting)) return repo.objects.shorten(id, Number(setting));
  throw new GitError("BAD_CONFIG", `config value '${setting}' for core.abbrev is not a number, auto or no`);
}
