// Git's glob patterns, for attributes, pathspecs, ignore rules and config conditions: https://git-scm.com/docs/gitignore
import { SLASH } from "../bytes.js";
import { asByteString, foldCase, isAscii } from "../text.js";

export interface WildmatchOptions {
  /** `*`, `?` and brackets stop at a slash, and only `**` crosses one. */
  readonly pathname?: boolean;
  readonly ignoreCase?: boolean;
}

/** A text that must come next, a set for the next byte, or a wildcard of any length. */
type Token = { text: string } | { set: Uint8Array } | "within a name" | "anything" | "folders";

const CLASSES = new Map(
  Object.entries({
    alnum: /[0-9A-Za-z]/,
    alpha: /[A-Za-z]/,
    blank: /[ \t]/,
    cntrl: /[^ -~\x80-\xff]/,
    digit: /[0-9]/,
    graph: /[!-~]/,
    lower: /[a-z]/,
    print: /[ -~]/,
    punct: /[!-/:-@[-`{-~]/,
    space: /[ \t\n\r]/,
    upper: /[A-Z]/,
    xdigit: /[0-9A-Fa-f]/,
  }),
);

/** Compiles a pattern. Matching works on bytes, in time proportional to the pattern's length times the text's. */
export function wildmatch(pattern: string, options: WildmatchOptions = {}): (text: string) => boolean {
  const tokens = tokenize(asByteString(pattern), options);
  if (!tokens) return () => false;
  // Most texts fail on a fixed start or end, before the general matcher is needed.
  const head = literalOf(tokens[0]);
  if (head) tokens.shift();
  const tail = literalOf(tokens.at(-1));
  if (tail) tokens.pop();
  // After a leading star, a few single bytes can only be the last ones, as in "*.[ch]".
  const startsFree = tokens[0] === "anything" && tokens.slice(1).every((token) => typeof token === "object");
  if (startsFree) tokens.shift();
  const width = tokens.reduce((sum, token) => sum + (literalOf(token).length || 1), 0);
  const endsAreAscii = isAscii(head + tail);
  return (given) => {
    const text = options.ignoreCase ? foldCase(given) : given;
    // Where the ends are ASCII, they are the same in the text as in its bytes.
    const bytes = endsAreAscii ? text : asByteString(text);
    if (bytes.length < head.length + tail.length || !bytes.startsWith(head) || !bytes.endsWith(tail)) return false;
    if (startsFree && width === 0) return true;
    const middle = bytes.slice(head.length, bytes.length - tail.length);
    const rest = endsAreAscii ? asByteString(middle) : middle;
    return matches(tokens, startsFree ? rest.slice(-width) : rest);
  };
}

/** How much of a pattern comes before its first special character. */
export function literalLength(pattern: string): number {
  const special = pattern.search(/[*?[\\]/);
  return special < 0 ? pattern.length : special;
}

function literalOf(token: Token | undefined): string {
  return typeof token === "object" && "text" in token ? token.text : "";
}

/** Tracks every position that the tokens so far can reach, so that nothing is ever tried twice. */
function matches(tokens: readonly Token[], text: string): boolean {
  let reached = [0];
  for (const token of tokens) {
    reached = advance(token, reached, text);
    if (reached.length === 0) return false;
  }
  return reached.at(-1) === text.length;
}

function advance(token: Token, from: readonly number[], text: string): number[] {
  if (typeof token === "object") {
    return "text" in token
      ? from.filter((at) => text.startsWith(token.text, at)).map((at) => at + token.text.length)
      : from.filter((at) => at < text.length && token.set[text.charCodeAt(at)]).map((at) => at + 1);
  }
  const to: number[] = [];
  for (let at = from[0], next = 0, running = false; at <= text.length; at++) {
    const startsHere = from[next] === at;
    if (startsHere) next++;
    const afterSlash = text[at - 1] === "/";
    running = startsHere || (running && !(afterSlash && token === "within a name"));
    if (token === "folders" ? startsHere || afterSlash : running) to.push(at);
  }
  return to;
}

/** `undefined` for a malformed pattern, which matches nothing. */
function tokenize(pattern: string, options: WildmatchOptions): Token[] | undefined {
  const tokens: Token[] = [];
  const anyByte = new Uint8Array(pattern.includes("?") ? 256 : 0).fill(1);
  if (options.pathname) anyByte[SLASH] = 0;
  for (let at = 0; at < pattern.length; ) {
    const start = at;
    const character = pattern[at++];
    if (character === "*") {
      while (pattern[at] === "*") at++;
      const isDouble = at - start > 1 && (start === 0 || pattern[start - 1] === "/");
      if (options.pathname && isDouble && pattern[at] === "/") {
        tokens.push("folders");
        at++;
      } else {
        const crosses = !options.pathname || (isDouble && (at === pattern.length || pattern.startsWith("\\/", at)));
        tokens.push(crosses ? "anything" : "within a name");
      }
    } else if (character === "?") {
      tokens.push({ set: anyByte });
    } else if (character === "[") {
      const set = new Uint8Array(256);
      at = readBracket(pattern, at, set, options);
      if (at < 0) return undefined;
      tokens.push({ set });
    } else {
      const literal = character === "\\" ? pattern[at++] : options.ignoreCase ? foldCase(character) : character;
      if (literal === undefined) return undefined;
      const before = literalOf(tokens.at(-1));
      if (before) tokens.pop();
      tokens.push({ text: before + literal });
    }
  }
  return tokens;
}

/** Fills `set` from the bracket expression after "[". Returns the position after it, or -1 if it is malformed. */
function readBracket(pattern: string, start: number, set: Uint8Array, options: WildmatchOptions): number {
  const negated = pattern[start] === "!" || pattern[start] === "^";
  const first = negated ? start + 1 : start;
  let at = first;
  let rangeStart = -1;
  let close = -1;
  const nextByte = (): number => pattern.charCodeAt(pattern[at++] === "\\" ? at++ : at - 1);
  // The text is folded to lower case. Git folds ranges and classes to meet it, but not single letters.
  const addWhere = (holds: (byte: number) => boolean): void => {
    for (let byte = 0; byte < 256; byte++) {
      if (holds(byte) || (options.ignoreCase && byte >= 0x61 && byte <= 0x7a && holds(byte - 32))) set[byte] = 1;
    }
  };
  while (pattern[at] !== "]" || at === first) {
    if (close <= at) close = pattern.indexOf("]", at + 1);
    if (close < 0) return -1;
    if (pattern[at] === "-" && rangeStart >= 0 && pattern[at + 1] !== "]") {
      at++;
      const [low, high] = [rangeStart, nextByte()];
      addWhere((byte) => byte >= low && byte <= high);
      rangeStart = -1;
    } else if (pattern.startsWith("[:", at) && close > at + 2 && pattern[close - 1] === ":") {
      const members = CLASSES.get(pattern.slice(at + 2, close - 1));
      if (!members) return -1;
      addWhere((byte) => members.test(String.fromCharCode(byte)));
      rangeStart = -1;
      at = close + 1;
    } else {
      rangeStart = nextByte();
      set[rangeStart] = 1;
    }
  }
  if (negated) for (let byte = 0; byte < 256; byte++) set[byte] ^= 1;
  if (options.pathname) set[SLASH] = 0;
  return at + 1;
}
