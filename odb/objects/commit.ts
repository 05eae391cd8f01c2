import { checkBytes } from "../../lib/arguments.js";
import type { Bytes } from "../../lib/bytes.js";
import type { ObjectFormat } from "../../lib/object-id.js";
import type { Signature } from "../../lib/signature.js";
import { decoderOf } from "../../lib/syntax/decoders.js";
import { encodeText } from "../../lib/text.js";
import { idHeader, type ObjectText, parseObjectText, serializeObjectText, signatureHeader } from "./object-text.js";

/** A parsed commit. */
export interface Commit extends ObjectText {
  /** The id of the root tree. */
  readonly tree: string;
  /** Their ids, in order. */
  readonly parents: readonly string[];
  /** `null` where the line is missing or has no `<email>`, which git tolerates. */
  readonly author: Signature | null;
  /** `null` in the same cases as `author`. */
  readonly committer: Signature | null;
  /** The encoding that the commit declares for its text. `null` means UTF-8. */
  readonly encoding: string | null;
}

/** Reads a commit. Like git, it insists only on the tree and parent lines. Text keeps its bytes, whatever the encoding. */
export function parseCommit(bytes: Uint8Array, format: ObjectFormat = "sha1"): Commit {
  checkBytes("the input", bytes);
  const text = parseObjectText(bytes);
  const tree = idHeader(text, 0, "tree", format);
  const parents: string[] = [];
  for (let at = 1; text.headers[at]?.[0] === "parent"; at++) parents.push(idHeader(text, at, "parent", format));
  return {
    tree,
    parents,
    author: signatureHeader(text, "author"),
    committer: signatureHeader(text, "committer"),
    encoding: text.headers.find(([name]) => name === "encoding")?.[1] ?? null,
    ...text,
  };
}

/** The inverse of `parseCommit`. It reads `headers` and `message`, not the fields derived from them. */
export function serializeCommit(commit: ObjectText): Bytes {
  return serializeObjectText(commit);
}

/** Reads a commit for display, as `git log` does: text in a declared encoding is converted where that is possible. */
export function parseCommitAsText(bytes: Uint8Array, format: ObjectFormat): Commit {
  const commit = parseCommit(bytes, format);
  if (commit.encoding === null || /^utf-?(?:8|16|32)/i.test(commit.encoding)) return commit;
  const text = decoderOf(commit.encoding)(bytes);
  try {
    return text === undefined ? commit : parseCommit(encodeText(text), format);
  } catch {
    return commit;
  }
}

/** The time by which git orders and archives a commit: 0 unless the parents are followed by an author and a committer. */
export function commitTime({ headers, parents }: Commit): number {
  const [author, committer] = headers.slice(1 + parents.length, 3 + parents.length);
  const line = (author?.[0] === "author" && committer?.[0] === "committer" && committer[1]) || "";
  const time = Number(/^> *(\d+)/.exec(line.slice(line.lastIndexOf(">")))?.[1]);
  return Number.isSafeInteger(time) ? time : 0;
}
