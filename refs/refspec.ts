// Which refs go where in a fetch or a push: https://git-scm.com/docs/git-fetch#Documentation/git-fetch.txt-refspec
import { checkText } from "../lib/arguments.js";
import { GitError } from "../lib/errors.js";
import { isValidRefName } from "./ref-name.js";

/** A rule such as `+refs/heads/*:refs/remotes/origin/*`. In a push, two empty sides mean the branches that both ends have. */
export interface Refspec {
  /** What to take. Empty, it means the remote's HEAD in a fetch, and deletes the destination in a push. */
  readonly source: string;
  /** Where to put it. `undefined` without a colon, and in a fetch also with nothing after it. */
  readonly destination: string | undefined;
  /** From a leading `+`: the destination may lose commits. */
  readonly force: boolean;
  /** From a leading `^`: what the source matches is left out of the other rules. */
  readonly negative: boolean;
  /** Whether each side holds one `*`, which stands for any text, slashes included. */
  readonly glob: boolean;
}

/** Reads one refspec. Fetching and pushing differ in what they allow on each side. */
export function parseRefspec(text: string, direction: "fetch" | "push" = "fetch"): Refspec {
  checkText("a refspec", text);
  const [force, negative] = [text.startsWith("+"), text.startsWith("^")];
  const rule = force || negative ? text.slice(1) : text;
  const colon = rule.lastIndexOf(":");
  const left = colon < 0 ? rule : rule.slice(0, colon);
  const right = colon < 0 ? undefined : rule.slice(colon + 1);
  const refspec = {
    source: left === "@" ? "HEAD" : left,
    destination: right,
    force,
    negative,
    glob: left.includes("*"),
  };
  const fault = faultOf(refspec, direction);
  if (fault) throw new GitError("INVALID_ARGUMENT", `invalid refspec '${text}': ${fault}`, { offset: 0 });
  return direction === "fetch" && right === "" ? { ...refspec, destination: undefined } : refspec;
}

function faultOf({ source, destination, negative, glob }: Refspec, direction: "fetch" | "push"): string | undefined {
  const check = (name: string): string | undefined =>
    isValidRefName(glob ? name.replace("*", "x") : name) ? undefined : `'${name}' is not a valid ref name`;
  if (negative && destination !== undefined) return "a negative one has no destination";
  if (negative) return /^(?:[0-9a-f]{40}|[0-9a-f]{64})$/i.test(source) ? "an id cannot be left out" : check(source);
  const isLopsided = destination === undefined ? glob && direction === "fetch" : glob !== destination.includes("*");
  if (isLopsided) return "a '*' must be on both sides";
  if (direction === "fetch") return (source && check(source)) || (destination && check(destination)) || undefined;
  if (destination === undefined) return check(source);
  if (source === "" && destination === "") return undefined;
  // What is pushed may be any revision.
  return (glob && check(source)) || check(destination);
}

/** Whether a full name is the source, or fits its pattern. */
export function matchesSource({ source }: Refspec, name: string): boolean {
  return translate(source, "", name) !== undefined;
}

/** Where a refspec sends a full name, if it covers that name and has a destination. */
export function destinationOf({ source, destination }: Refspec, name: string): string | undefined {
  return destination ? translate(source, destination, name) : undefined;
}

/** The inverse of `destinationOf`. */
export function sourceOf({ source, destination }: Refspec, name: string): string | undefined {
  return destination ? translate(destination, source, name) : undefined;
}

/** Whether a negative refspec leaves out a source's full name. */
export function isExcluded(refspecs: readonly Refspec[], name: string): boolean {
  return refspecs.some((refspec) => refspec.negative && matchesSource(refspec, name));
}

/** Where the first refspec that covers a name sends it, unless another leaves it out. */
export function mapRef(refspecs: readonly Refspec[], name: string): string | undefined {
  if (isExcluded(refspecs, name)) return undefined;
  return refspecs.map((refspec) => destinationOf(refspec, name)).find((mapped) => mapped !== undefined);
}

/** Every source that the refspecs would send to a name, but for those that they leave out. */
export function unmapRef(refspecs: readonly Refspec[], name: string): string[] {
  return refspecs.flatMap((refspec) => sourceOf(refspec, name) ?? []).filter((source) => !isExcluded(refspecs, source));
}

function translate(from: string, to: string, name: string): string | undefined {
  const star = from.indexOf("*");
  if (star < 0) return name === from ? to : undefined;
  const [before, after] = [from.slice(0, star), from.slice(star + 1)];
  if (!name.startsWith(before) || !name.slice(star).endsWith(after)) return undefined;
  return to.replace("*", () => name.slice(star, name.length - after.length));
}
