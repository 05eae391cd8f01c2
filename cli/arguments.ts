// Git's grammar for options, which general parsers do not cover: values that are optional and attached (`-uall`), `-9`,
// `--no-` for any flag, abbreviations, and an order that matters.
import { type Abbreviations, expansionsOf } from "./abbreviations.js";

/** By how a flag is written in the help, such as "-o, --output=<file>" or "--short[=<n>]", what it does. */
export type Flags = Readonly<Record<string, string>>;

/** The flag that stands for "-0" to "-9". */
export const LEVEL_FLAG = "-0 … -9";

/** A mistake in how the command was called. */
export class UsageError extends Error {}

export class UnknownOption extends UsageError {
  /** `option` is as it was typed, such as "-C". */
  constructor(readonly option: string) {
    super(`unknown option ${option}`);
  }
}

export interface Given {
  /** The long name, or the letter of a flag that has none. "" for an operand, and "level" for a digit. */
  readonly name: string;
  /** `null` for `--no-name`. */
  readonly value: string | undefined | null;
}

interface Definition {
  readonly letter: string | undefined;
  readonly name: string;
  readonly takes: "nothing" | "optional" | "required";
}

export class Arguments {
  /** In the order given. */
  readonly given: Given[] = [];
  /** How many operands came before "--", if there was one. */
  readonly beforeDashes: number | undefined;
  readonly #definitions: Definition[];

  /** With `untilOperand`, everything from the first operand on is an operand. */
  constructor(
    words: readonly string[],
    flags: Flags,
    private readonly abbreviations: Abbreviations | undefined,
    untilOperand = false,
  ) {
    this.#definitions = Object.keys(flags).map(define);
    const rest = [...words];
    for (let word = rest.shift(); word !== undefined; word = rest.shift()) {
      const isOperand = !/^-./s.test(word);
      if (isOperand) this.given.push({ name: "", value: word });
      if (word === "--") this.beforeDashes = this.operands.length;
      if (word === "--" || word === "--end-of-options" || (isOperand && untilOperand)) break;
      if (word.startsWith("--")) this.#readLong(word, rest);
      else if (!isOperand) this.#readShort(word, rest, LEVEL_FLAG in flags);
    }
    for (const value of rest) this.given.push({ name: "", value });
  }

  get operands(): string[] {
    return this.values("");
  }

  has(name: string): boolean {
    const last = this.given.findLast((each) => each.name === name);
    return last !== undefined && last.value !== null;
  }

  /** `undefined` where neither `--name` nor `--no-name` was given. */
  choice(name: string): boolean | undefined {
    return this.given.some((each) => each.name === name) ? this.has(name) : undefined;
  }

  /** The last value given. */
  value(name: string): string | undefined {
    return this.given.findLast((each) => each.name === name)?.value ?? undefined;
  }

  values(name: string): string[] {
    return this.given.flatMap((each) => (each.name === name && typeof each.value === "string" ? [each.value] : []));
  }

  /** A whole number, which may end in K, M or G. */
  number(name: string): number | undefined {
    const value = this.value(name);
    return value === undefined ? undefined : parseNumber(name, value);
  }

  /** The operands, of which there may be no more than `most`. */
  expect(most: number, ...required: string[]): string[] {
    const { operands } = this;
    if (operands.length < required.length) throw new UsageError(`${required[operands.length]} is missing`);
    if (operands.length > most) throw new UsageError(`unexpected argument '${operands[most]}'`);
    return operands;
  }

  #readLong(word: string, rest: string[]): void {
    const [, typed, attached] = /^--([^=]*)(?:=(.*))?$/s.exec(word) as RegExpExecArray;
    const longs = this.#definitions.filter(({ name }) => name.length > 1);
    const negated = longs.find(({ name }) => `no-${name}` === typed);
    if (negated && attached === undefined) return void this.given.push({ name: negated.name, value: null });
    const exact = longs.filter(({ name }) => name === typed);
    const expansions = expansionsOf(typed, this.abbreviations);
    const [found, other] = exact.length > 0 ? exact : longs.filter(({ name }) => expansions.includes(name));
    if (!found) throw new UnknownOption(`--${typed}`);
    if (other) throw new UsageError(`--${typed} could be --${found.name} or --${other.name}`);
    if (found.takes === "nothing" && attached !== undefined) throw new UsageError(`--${found.name} takes no value`);
    this.#add(found, attached, rest);
  }

  #readShort(word: string, rest: string[], takesLevel: boolean): void {
    for (let at = 1; at < word.length; at++) {
      const digits = takesLevel && /^\d+/.exec(word.slice(at))?.[0];
      if (digits) {
        this.given.push({ name: "level", value: digits });
        at += digits.length - 1;
        continue;
      }
      const found = this.#definitions.find(({ letter }) => letter === word[at]);
      if (!found) throw new UnknownOption(`-${word[at]}`);
      this.#add(found, (found.takes !== "nothing" && word.slice(at + 1)) || undefined, rest);
      if (found.takes !== "nothing") return;
    }
  }

  #add({ name, takes }: Definition, attached: string | undefined, rest: string[]): void {
    const value = takes === "required" ? (attached ?? rest.shift()) : attached;
    if (takes === "required" && value === undefined)
      throw new UsageError(`${name.length > 1 ? "--" : "-"}${name} needs a value`);
    this.given.push({ name, value });
  }
}

export function parseNumber(flag: string, value: string): number {
  const [, digits, unit] = /^(\d+(?:\.\d+)?)(?:([kmg])i?)?b?$/i.exec(value) ?? [];
  if (digits === undefined) throw new UsageError(`--${flag} takes a number such as 500 or 10M, not '${value}'`);
  return Math.floor(Number(digits) * 1024 ** (unit ? "kmg".indexOf(unit.toLowerCase()) + 1 : 0));
}

function define(spelling: string): Definition {
  const letter = /^-([A-Za-z])/.exec(spelling)?.[1];
  const takes = spelling.includes("[=") ? "optional" : spelling.includes("<") ? "required" : "nothing";
  return { letter, name: /--([a-z-]+)/.exec(spelling)?.[1] ?? letter ?? "", takes };
}
