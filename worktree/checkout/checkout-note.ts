// A file in the git directory that is there only while a checkout is under way, or after one was cut short.
import { readFile } from "../../lib/fs/file-system.js";
import { writing } from "../../lib/fs/lock-file.js";
import { below } from "../../lib/fs/path.js";
import { writable } from "../../lib/host.js";
import { decodeText, encodeText } from "../../lib/text.js";
import type { Repo } from "../../repo/repo.js";
import type { Head } from "./destination.js";

export interface CheckoutNote {
  /** What was asked for, in any form that tells one request from another. */
  readonly request: string;
  /** The revision with "-" spelled out, since the checkout itself changes what that means. */
  readonly rev: string;
  readonly from: Head;
  readonly to: Head;
}

function notePath({ gitDir }: Repo): string {
  return below(gitDir, "gitbale-checkout");
}

export function isSameHead(a: Head, b: Head): boolean {
  return a.name === b.name && a.id === b.id;
}

/** The note of an unfinished checkout, if HEAD is still where that run found it or put it. */
export async function readNote(repo: Repo, head: Head): Promise<CheckoutNote | undefined> {
  const bytes = await readFile(repo.context, notePath(repo));
  const fields = bytes ? decodeText(bytes).split("\0") : [];
  if (fields.length !== 6) return undefined;
  const [request, rev, fromName, fromId, toName, toId] = fields;
  const [from, to] = [
    { name: fromName, id: fromId || null },
    { name: toName, id: toId || null },
  ];
  return isSameHead(head, from) || isSameHead(head, to) ? { request, rev, from, to } : undefined;
}

export function writeNote(repo: Repo, { request, rev, from, to }: CheckoutNote): Promise<void> {
  const fields = [request, rev, from.name, from.id ?? "", to.name, to.id ?? ""];
  return writing(repo.context, (pending) => pending.replace(notePath(repo), encodeText(fields.join("\0"))));
}

export async function removeNote(repo: Repo): Promise<void> {
  await writable(repo.context).remove(notePath(repo));
}
