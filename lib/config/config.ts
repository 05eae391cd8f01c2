import { GitError } from "../errors.js";
import { type ConfigEntry, normalizeKey } from "./config-syntax.js";

/** Settings from every level, the last one winning. It is a snapshot: it never changes. */
export class Config {
  /** Every setting, from the lowest level to the highest. */
  readonly entries: readonly ConfigEntry[];
  readonly #values = new Map<string, (string | null)[]>();

  /** @internal */
  constructor(entries: readonly ConfigEntry[] = []) {
    this.entries = entries;
    for (const { key, value } of entries) {
      if (!this.#values.has(key)) this.#values.set(key, []);
      this.#values.get(key)?.push(value);
    }
  }

  /** The value that wins. A name without "=" reads as "". */
  get(key: string): string | undefined {
    return this.getAll(key).at(-1);
  }

  /** Every value of a key that may repeat, in order. */
  getAll(key: string): string[] {
    return (this.#values.get(normalizeKey(key)) ?? []).map((value) => value ?? "");
  }

  /** Reads true, yes, on, false, no, off and numbers as git does. Anything else is `BAD_CONFIG`. */
  getBoolean(key: string): boolean | undefined {
    const value = this.#values.get(normalizeKey(key))?.at(-1);
    if (value === undefined) return undefined;
    return value === null || (parseBoolean(value) ?? badValue(key, value, "true or false"));
  }

  /** Reads a whole number, with git's suffixes k, m and g. Anything else is `BAD_CONFIG`. */
  getNumber(key: string): number | undefined {
    const value = this.get(key);
    return value === undefined ? undefined : (parseInteger(value) ?? badValue(key, value, "a number"));
  }

  /** The distinct subsections of a section, such as the names of the remotes. */
  subsections(section: string): string[] {
    const prefix = `${section.toLowerCase()}.`;
    const keys = [...this.#values.keys()].filter((key) => key.startsWith(prefix) && key.includes(".", prefix.length));
    return [...new Set(keys.map((key) => key.slice(prefix.length, key.lastIndexOf("."))))];
  }
}

export function parseBoolean(value: string): boolean | undefined {
  if (/^(?:true|yes|on)$/i.test(value)) return true;
  if (/^(?:false|no|off|)$/i.test(value)) return false;
  const number = parseInteger(value);
  return number === undefined ? undefined : number !== 0;
}

function parseInteger(value: string): number | undefined {
  const match = /^\s*([+-]?)(0x[0-9a-f]+|0[0-7]*|[1-9]\d*)([kmg]?)$/i.exec(value);
  if (!match) return undefined;
  const [, sign, digits, unit] = match;
  const magnitude = /^0\d/.test(digits) ? Number.parseInt(digits, 8) : Number(digits);
  return (sign === "-" ? -magnitude : magnitude) * 1024 ** ["", "k", "m", "g"].indexOf(unit.toLowerCase());
}

function badValue(key: string, value: string, wanted: string): never {
  throw new GitError("BAD_CONFIG", `config value '${value}' for ${key} is not ${wanted}`);
}
