import { posix } from "node:path";
import type { Repository } from "../api/node.js";
import { quotePath } from "../api/parse.js";

/** Shows a path as git's plumbing does: from the folder `base`, and quoted unless the output is for a program. */
export function pathDisplay(repo: Repository, base: string, raw: boolean): (path: string) => string {
  const keepUnicode = repo.config.getBoolean("core.quotePath") === false;
  return (path) => {
    const shown = base === "" ? path : relative(base, path);
    return raw ? shown : quotePath(shown, keepUnicode);
  };
}

function relative(base: string, path: string): string {
  const way = posix.relative(`/${base}`, `/${path}`) || ".";
  return path.endsWith("/") || /(?:^|\/)\.\.?$/.test(way) ? `${way}/` : way;
}

export function formatMode(mode: number): string {
  return mode.toString(8).padStart(6, "0");
}
