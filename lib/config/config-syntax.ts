// The syntax of config files and .gitmodules: https://git-scm.com/docs/git-config#_syntax
import { checkBytes } from "../arguments.js";
import { GitError } from "../errors.js";
import { checkParts } from "../limits.js";
import { bomLength, detectUtf16, hasCrLines } from "../syntax/saved-text.js";
import { decodeText, fromByteString, toByteString } from "../text.js";

/** One setting. */
export interface ConfigEntry {
  /** `section.name` or `section.subsection.name`. Only the subsection keeps its letter case. */
  readonly key: string;
  /** `null` for a name without "=", which means true. */
  readonly value: string | null;
}

/** A section header or a setting, and the bytes that it spans. A setting's span stops before its line feed. */
export type ConfigItem = { readonly start: number; readonly end: number } & (
  | { readonly section: string }
  | ConfigEntry
);

const ESCAPES: Readonly<Record<string, string | undefined>> = { n: "\n", t: "\t", b: "\b", '"': '"', "\\": "\\" };

/** Reads a config file into its settings, in order. Includes are not followed. */
export function parseConfig(bytes: Uint8Array): ConfigEntry[] {
  checkBytes("the input", bytes);
  return scanConfig(bytes).flatMap((item) => ("key" in item ? [{ key: item.key, value: item.value }] : []));
}

export function scanConfig(bytes: Uint8Array): ConfigItem[] {
  if (detectUtf16(bytes)) throw new GitError("BAD_CONFIG", "the file is in UTF-16; save it as UTF-8", { offset: 0 });
  if (hasCrLines(bytes)) throw new GitError("BAD_CONFIG", "its lines end in CR alone; save it with LF", { offset: 0 });
  return new ConfigScanner(toByteString(bytes), bomLength(bytes)).items();
}

/** Lower-cases the section and the name of a key, and leaves the subsection. */
export function normalizeKey(key: string): string {
  const match = /^([A-Za-z0-9-]+)(\.[^\n\0]*)?(\.[A-Za-z][A-Za-z0-9-]*)$/.exec(key);
  if (!match) throw new GitError("INVALID_ARGUMENT", `'${key}' is not a config key such as section.name`);
  return match[1].toLowerCase() + (match[2] ?? "") + match[3].toLowerCase();
}

class ConfigScanner {
  constructor(
    private readonly text: string,
    private at: number,
  ) {}

  items(): ConfigItem[] {
    const items: ConfigItem[] = [];
    let keyPrefix = "";
    while (this.at < this.text.length) {
      if (this.#take(/[ \t\r\n]+|[#;][^\n]*/y)) continue;
      const start = this.at;
      checkParts(items.length, "settings");
      if (this.#take(/\[/y)) {
        const section = this.#section();
        keyPrefix = `${section}.`;
        items.push({ section, start, end: this.at });
      } else {
        const name = this.#take(/[A-Za-z][A-Za-z0-9-]*/y) ?? this.#fail("expected a [section] or a name");
        items.push({ key: keyPrefix + name.toLowerCase(), value: this.#value(), start, end: this.at });
      }
    }
    return items;
  }

  #section(): string {
    const name = (this.#take(/[A-Za-z0-9.-]*/y) ?? "").toLowerCase();
    if (name !== "" && this.#take(/]/y)) return name;
    if (!this.#take(/[ \t\r]+"/y)) this.#fail("the section header is malformed");
    let subsection = "";
    while (!this.#take(/"]/y)) {
      subsection +=
        this.#take(/[^"\\\n]+/y) ?? this.#take(/\\[^\n]/y)?.[1] ?? this.#fail('the section header lacks "]');
    }
    return `${name}.${decodeText(fromByteString(subsection))}`;
  }

  #value(): string | null {
    this.#take(/[ \t]+/y);
    if (this.#atLineEnd()) return null;
    if (!this.#take(/=/y)) this.#fail('expected "=" after the name');
    let value = "";
    let blanks = "";
    let quoted = false;
    while (!this.#atLineEnd()) {
      const character = this.text[this.at++];
      if (!quoted && " \t\r".includes(character)) {
        if (value !== "") blanks += character;
      } else if (!quoted && "#;".includes(character)) {
        this.#take(/[^\n]*/y);
      } else {
        if (character === '"') quoted = !quoted;
        value += blanks + (character === '"' ? "" : character === "\\" ? this.#escape() : character);
        blanks = "";
      }
    }
    if (quoted) this.#fail("a quote is not closed");
    return decodeText(fromByteString(value));
  }

  #escape(): string {
    if (this.#take(/\r?\n|$/y) !== undefined) return "";
    return ESCAPES[this.text[this.at++]] ?? this.#fail("unknown escape; a backslash is written \\\\");
  }

  #atLineEnd(): boolean {
    return this.at >= this.text.length || this.text[this.at] === "\n" || this.text.startsWith("\r\n", this.at);
  }

  #take(pattern: RegExp): string | undefined {
    pattern.lastIndex = this.at;
    const match = pattern.exec(this.text)?.[0];
    this.at += match?.length ?? 0;
    return match;
  }

  #fail(reason: string): never {
    const line = this.text.slice(0, this.at).split("\n").length;
    throw new GitError("BAD_CONFIG", `line ${line}: ${reason}`, { offset: this.at });
  }
}
