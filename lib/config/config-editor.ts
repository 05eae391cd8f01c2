// Changes the text of a config file, and leaves every other byte of it as it was.

import { GitError } from "../errors.js";
import { asByteString, fromByteString, toByteString, trimEnd } from "../text.js";
import { Config } from "./config.js";
import { type ConfigItem, normalizeKey, parseConfig, scanConfig } from "./config-syntax.js";

/** A value for a config key. Numbers and booleans are written as git reads them. */
export type ConfigValue = string | number | boolean;

const ESCAPES: Readonly<Record<string, string>> = { "\n": "\\n", "\t": "\\t", '"': '\\"', "\\": "\\\\" };

/** One config file while `editConfig` has it locked. Included files are neither read nor changed. */
export class ConfigEditor {
  /** One character for each byte. */
  #text: string;
  readonly #eol: string;

  /** @internal */
  constructor(bytes: Uint8Array) {
    scanConfig(bytes);
    this.#text = toByteString(bytes);
    this.#eol = /\r?\n/.exec(this.#text)?.[0] ?? "\n";
  }

  /** @internal */
  bytes(): Uint8Array {
    return fromByteString(this.#text);
  }

  /** This file's settings, with the changes so far. */
  snapshot(): Config {
    return new Config(parseConfig(this.bytes()));
  }

  /** Sets a key. A list replaces all of its values; one value is refused where there are several. */
  set(key: string, value: ConfigValue | readonly ConfigValue[]): void {
    const found = this.#settings(key);
    if (found.length > 1 && !Array.isArray(value)) {
      throw new GitError("INVALID_ARGUMENT", `${key} has ${found.length} values; pass a list to replace them all`);
    }
    const values = [value].flat();
    const lines = values.map((each) => formatSetting(key, each));
    for (const [n, item] of [...found.entries()].reverse()) {
      if (n >= lines.length) this.#removeSetting(item);
      else this.#splice(item.start, this.#valueEnd(item), lines[n]);
    }
    for (const each of values.slice(found.length)) this.add(key, each);
  }

  /** Gives a key one more value, at the end of the last section of that name. */
  add(key: string, value: ConfigValue): void {
    const section = sectionOf(normalizeKey(key));
    const line = `\t${formatSetting(key, value)}${this.#eol}`;
    this.#endLastLine();
    const last = this.#items().findLast((item) => ("key" in item ? sectionOf(item.key) : item.section) === section);
    if (!last) {
      this.#text += formatHeader(sectionOf(key)) + this.#eol + line;
      return;
    }
    // Another header may follow on the same line.
    const rest = /^[ \t\r]*(?:[#;][^\n]*)?\n/.exec(this.#text.slice(last.end))?.[0];
    const at = last.end + (rest?.length ?? 0);
    this.#splice(at, at, rest ? line : this.#eol + line);
  }

  /** Removes every value of a key, or only those equal to `value`. Returns how many there were. */
  unset(key: string, value?: ConfigValue): number {
    const found = this.#settings(key).filter((item) => value === undefined || item.value === String(value));
    for (const item of found.toReversed()) this.#removeSetting(item);
    return found.length;
  }

  /** Renames every section of a name such as "remote.origin". */
  renameSection(from: string, to: string): void {
    const name = normalizeSection(from);
    normalizeSection(to);
    for (const item of this.#items().reverse()) {
      if ("section" in item && item.section === name) this.#splice(item.start, item.end, formatHeader(to));
    }
  }

  /** Removes every section of this name, and its settings. Comments on lines of their own stay. */
  removeSection(section: string): void {
    const name = normalizeSection(section);
    for (const item of this.#items().reverse()) {
      if (("key" in item ? sectionOf(item.key) : item.section) === name) this.#remove(item);
    }
  }

  #items(): ConfigItem[] {
    return scanConfig(this.bytes());
  }

  #settings(key: string): (ConfigItem & { value: string | null })[] {
    const wanted = normalizeKey(key);
    return this.#items().flatMap((item) => ("key" in item && item.key === wanted ? [item] : []));
  }

  /** Where a setting ends, short of a comment on its line. */
  #valueEnd({ start, end }: ConfigItem): number {
    const text = this.#text.slice(start, end);
    let quoted = false;
    for (const { 0: token, index } of text.matchAll(/\\.|["#;]/gs)) {
      if (token === '"') quoted = !quoted;
      else if (!quoted && token.length === 1) return start + trimEnd(text.slice(0, index), " \t").length;
    }
    return end;
  }

  /** As in git, a header goes with its last setting, unless a comment nearby may be about it. */
  #removeSetting(setting: ConfigItem): void {
    const removedAt = this.#remove(setting);
    const items = this.#items();
    const at = items.findLastIndex(({ start }) => start < removedAt);
    const [before, header, next] = [items[at - 1], items[at], items[at + 1]];
    if (!header || "key" in header || (next && "key" in next)) return;
    const around = this.#text.slice(before?.end, header.start) + this.#text.slice(header.end, next?.start);
    if (!/[#;]/.test(around)) this.#remove(header);
  }

  /** Takes the whole line, unless something else is on it. Returns where the gap is. */
  #remove({ start, end }: ConfigItem): number {
    const before = trimEnd(this.#text.slice(0, start), " \t");
    const after = /^[ \t]*\r?\n/.exec(this.#text.slice(end))?.[0] ?? "";
    const startsLine = before === "" || before.endsWith("\n");
    this.#splice(before.length, startsLine ? end + after.length : end, "");
    return before.length;
  }

  /** After a final backslash, the first line end only continues the value. */
  #endLastLine(): void {
    while (/[^\n]$/.test(this.#text) || this.#items().at(-1)?.end === this.#text.length) this.#text += this.#eol;
  }

  #splice(start: number, end: number, text: string): void {
    this.#text = this.#text.slice(0, start) + text + this.#text.slice(end);
  }
}

function sectionOf(key: string): string {
  return key.slice(0, Math.max(0, key.lastIndexOf(".")));
}

function normalizeSection(section: string): string {
  return sectionOf(normalizeKey(`${section}.name`));
}

function formatHeader(section: string): string {
  const dot = section.indexOf(".");
  if (dot < 0) return `[${section}]`;
  return asByteString(`[${section.slice(0, dot)} "${section.slice(dot + 1).replace(/["\\]/g, "\\$&")}"]`);
}

function formatSetting(key: string, value: ConfigValue): string {
  const text = String(value);
  if (!["string", "number", "boolean"].includes(typeof value) || text.includes("\0")) {
    throw new GitError(
      "INVALID_ARGUMENT",
      `the value for ${key} must be a number, a boolean or text without a zero byte`,
    );
  }
  const escaped = text.replace(/[\n\t"\\]/g, (character) => ESCAPES[character]);
  const quote = /^ | $|[#;\r\v\f]/.test(text) ? '"' : "";
  return asByteString(`${key.slice(key.lastIndexOf(".") + 1)} = ${quote}${escaped}${quote}`);
}
