// The two lists that `git update-server-info` writes: https://git-scm.com/docs/gitprotocol-http#_dumb_clients
import type { ErrorCode } from "../../lib/errors.js";
import { GitError } from "../../lib/errors.js";
import { encodeText, linesOf, trimEnd } from "../../lib/text.js";

/** What `info/refs` says. */
export interface ListedRefs {
  /** Every ref, in the syntax of `packed-refs`. */
  readonly packed: Uint8Array;
  /** The objects that branches and tags lead to. */
  readonly tips: ReadonlySet<string>;
}

export function parseInfoRefs(bytes: Uint8Array): ListedRefs {
  checkWhole(bytes, "CORRUPT_REF", "the list of refs");
  const lines: string[] = [];
  const tips = new Set<string>();
  for (const [line, offset] of linesOf(bytes)) {
    const [, id, name] = /^([0-9a-f]+)\t(.+)$/s.exec(trimEnd(line, "\r")) ?? [];
    if (!id) throw new GitError("CORRUPT_REF", `unexpected line '${line.slice(0, 120)}'`, { offset });
    if (!name.endsWith("^{}")) lines.push(`${id} ${name}\n`);
    if (/^refs\/(?:heads|tags)\//.test(name)) tips.add(id);
  }
  return { packed: encodeText(lines.join("")), tips };
}

/** The names of the packs in `objects/info/packs`, and of their indexes. */
export function parseInfoPacks(bytes: Uint8Array): string[] {
  checkWhole(bytes, "CORRUPT_PACK", "objects/info/packs");
  return [...linesOf(bytes)].flatMap(([line]) => {
    const stem = /^P ([^/\\]+)\.pack\r?$/.exec(line)?.[1];
    return stem ? [`${stem}.pack`, `${stem}.idx`] : [];
  });
}

/** Firefox hands over a compressed answer that broke off as if it were whole, and half a ref's name is still a name. */
function checkWhole(bytes: Uint8Array, code: ErrorCode, what: string): void {
  if (bytes.length > 0 && bytes.at(-1) !== 0x0a)
    throw new GitError(code, `${what} is cut short: its last line has no end`);
}
