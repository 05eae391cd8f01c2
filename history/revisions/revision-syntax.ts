// Git's ways to name one object: https://git-scm.com/docs/gitrevisions
import { checkText } from "../../lib/arguments.js";
import { GitError } from "../../lib/errors.js";
import { isObjectType, type ObjectType } from "../../odb/objects/object.js";

/** Where a revision starts. */
export type RevisionStart =
  /** A ref, an id or a describe name. `selector` is the inside of `@{…}`; `name` may then be "". */
  | { readonly kind: "name"; readonly name: string; readonly selector?: string }
  /** `@{-n}`, the branch checked out n switches ago. */
  | { readonly kind: "previous"; readonly count: number; readonly selector?: string }
  /** `:/text`, the youngest commit whose message matches. */
  | { readonly kind: "search"; readonly pattern: string }
  /** `:path` or `:2:path`. */
  | { readonly kind: "index"; readonly stage: number; readonly path: string };

/** One suffix of a revision. */
export type RevisionStep =
  /** `^n` and `~n`. */
  | { readonly kind: "parent" | "ancestor"; readonly count: number }
  /** `^{type}`, with `null` for `^{}`. */
  | { readonly kind: "peel"; readonly type: ObjectType | "object" | null }
  /** `^{/text}`. */
  | { readonly kind: "search"; readonly pattern: string }
  /** `:path`, which comes last. */
  | { readonly kind: "path"; readonly path: string };

/** A parsed revision. */
export interface Revision {
  /** What is looked up first. */
  readonly start: RevisionStart;
  /** Applied from left to right. */
  readonly steps: readonly RevisionStep[];
}

/** Reads the syntax of a revision, without looking anything up. An error's offset counts characters. */
export function parseRevision(text: string): Revision {
  checkText("a revision", text);
  const fail = (offset: number): never => {
    throw new GitError("UNKNOWN_REVISION", `'${text}' is not a valid revision`, { offset });
  };
  if (text.startsWith(":/") && text.length > 2) return { start: { kind: "search", pattern: text.slice(2) }, steps: [] };
  const staged = /^:(?:([0-3]):)?(.+)$/s.exec(text);
  if (staged) return { start: { kind: "index", stage: Number(staged[1] ?? 0), path: staged[2] }, steps: [] };

  const [head, previous, name, selector] = /^(?:@\{-([1-9]\d*)}|([^~^:]*?))(?:@\{([^{}]+)})?(?=[~^:]|$)/.exec(text) ?? [
    "",
  ];
  if (head === "") fail(0);
  const start: RevisionStart = previous
    ? { kind: "previous", count: Number(previous), selector }
    : { kind: "name", name: name === "@" ? "HEAD" : name, selector };

  const steps: RevisionStep[] = [];
  const suffix = /\^\{\/(.*?)}(?=[~^:]|$)|\^\{([a-z]*)}|([~^])(\d*)|:(.*)/sy;
  for (let at = head.length; at < text.length; at = suffix.lastIndex) {
    suffix.lastIndex = at;
    const [, pattern, type, sign, digits, path] = suffix.exec(text) ?? fail(at);
    if (pattern !== undefined) steps.push({ kind: "search", pattern });
    else if (path !== undefined) steps.push({ kind: "path", path });
    else if (sign) steps.push({ kind: sign === "^" ? "parent" : "ancestor", count: Number(digits || 1) });
    else if (type === "" || type === "object" || isObjectType(type)) steps.push({ kind: "peel", type: type || null });
    else fail(at);
  }
  return { start, steps };
}
