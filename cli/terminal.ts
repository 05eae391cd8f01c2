// All that the command prints. It writes to the descriptors itself: Node's streams take milliseconds to set up.
import { fstatSync, writeSync } from "node:fs";
import { encodeText, type Progress, printable } from "../api/node.js";

export const STDOUT = 1;
const STDERR = 2;
/** Work that ends sooner shows no bar. */
const BAR_DELAY = 300;
const BAR_INTERVAL = 100;
const BAR_WIDTH = 24;
const CLEAR_LINE = "\r\x1b[K";

const IS_WINDOWS = process.platform === "win32";

const terminals = new Map<number, boolean>();
let barIsShown = false;

export function isTerminal(descriptor: number = STDERR): boolean {
  if (!terminals.has(descriptor)) {
    const mayBe = IS_WINDOWS || fstatSync(descriptor).isCharacterDevice();
    terminals.set(descriptor, mayBe && process.getBuiltinModule("node:tty").isatty(descriptor));
  }
  return terminals.get(descriptor) === true;
}

function write(descriptor: number, bytes: Uint8Array): void {
  if (IS_WINDOWS && isTerminal(descriptor)) {
    // A console would read bytes in its own code page, and show escape sequences. Node's stream translates both.
    (descriptor === STDOUT ? process.stdout : process.stderr).write(bytes);
    return;
  }
  for (let at = 0; at < bytes.length; ) {
    try {
      at += writeSync(descriptor, bytes, at, Math.min(bytes.length - at, 2 ** 30));
    } catch (error) {
      // A pipe that another process made non-blocking is full for now.
      if ((error as NodeJS.ErrnoException).code !== "EAGAIN") throw error;
      Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, 1);
    }
  }
}

/** To a pipe or a file, the exact bytes. On a terminal, control characters are spelled out. */
export function print(output: string | Uint8Array): void {
  clearBar();
  const shown = isTerminal(STDOUT) ? spelledOut(asText(output)) : output;
  write(STDOUT, typeof shown === "string" ? encodeText(shown) : shown);
}

export interface StyledText {
  readonly text: string;
  /** The parameters of an escape sequence, such as "31" for red. Even an empty one is reset afterwards, as git does. */
  readonly style?: string;
}

/** Like `print`, with colours. Only these escape sequences reach a terminal, and none that the text holds. */
export function printStyled(pieces: Iterable<StyledText>): void {
  clearBar();
  let output = "";
  for (const { text, style } of pieces) {
    const shown = isTerminal(STDOUT) ? spelledOut(text) : text;
    output += style === undefined ? shown : `${style && `\x1b[${style}m`}${shown}\x1b[m`;
  }
  write(STDOUT, encodeText(output));
}

function spelledOut(text: string): string {
  return text.replace(/[^\t\n]+/g, printable);
}

function asText(output: string | Uint8Array): string {
  return typeof output === "string" ? output : Buffer.from(output).toString();
}

export function printLines(lines: readonly string[], terminator = "\n"): void {
  for (let at = 0; at < lines.length; at += 4096) print(lines.slice(at, at + 4096).join(terminator) + terminator);
}

/** Characters that could steer a terminal are escaped in JSON's own way, so the text stays valid. */
export function printJson(value: unknown): void {
  const escaped = (character: string): string => `\\u${character.charCodeAt(0).toString(16).padStart(4, "0")}`;
  print(`${JSON.stringify(value, null, 2).replace(/[\u007f-\u009f\u2028-\u202e\u2066-\u2069]/g, escaped)}\n`);
}

/** One line on standard error. Failing to say it must not fail the work. */
export function say(line: string): void {
  clearBar();
  writeQuietly(`${printable(line)}\n`);
}

function writeQuietly(text: string): void {
  try {
    write(STDERR, encodeText(text));
  } catch {
    // There is nowhere left to report it.
  }
}

export function clearBar(): void {
  if (barIsShown) writeQuietly(CLEAR_LINE);
  barIsShown = false;
}

/** A listener that draws a bar on standard error, or `undefined` where none should be drawn. */
export function progressBar(
  quiet: boolean,
): ((label: string, progress: Progress & { bytes?: number }) => void) | undefined {
  if (quiet || !isTerminal() || process.env.TERM === "dumb") return undefined;
  let due = Date.now() + BAR_DELAY;
  return (label, { done, total, bytes }) => {
    if (Date.now() < due) return;
    due = Date.now() + BAR_INTERVAL;
    const share = total > 0 ? done / total : 1;
    const bar = "█".repeat(Math.round(share * BAR_WIDTH)).padEnd(BAR_WIDTH, "░");
    const count = total > 0 ? ` ${bar} ${Math.floor(share * 100)}%  ${grouped(done)}/${grouped(total)}` : "";
    const line = `${label}${count}  ${bytes === undefined ? "" : formatBytes(bytes)}`;
    writeQuietly(CLEAR_LINE + line.slice(0, (process.stderr.columns || 80) - 1));
    barIsShown = true;
  };
}

function grouped(count: number): string {
  return String(count).replace(/\B(?=(?:\d{3})+$)/g, ",");
}

export function counted(count: number, noun: string): string {
  return `${grouped(count)} ${noun}${count === 1 ? "" : "s"}`;
}

export function formatBytes(bytes: number): string {
  const power = Math.min(4, Math.floor(Math.log2(Math.max(1, bytes)) / 10));
  return power === 0 ? counted(bytes, "byte") : `${(bytes / 1024 ** power).toFixed(1)} ${" KMGT"[power]}iB`;
}

/** Two columns, the second aligned. */
export function table(rows: readonly (readonly [string, string])[], indent = ""): string[] {
  const width = Math.max(...rows.map(([label]) => label.length)) + 2;
  return rows.map(([label, text]) => indent + label.padEnd(width) + text);
}
