// One header block of a tar. Unpackers each make something else of a malformed field, so none is let through.
import { SPACE } from "../../lib/bytes.js";
import { decodeText, toByteString } from "../../lib/text.js";
import { BLOCK_SIZE, Field, NAME_SIZE, PREFIX_SIZE } from "../writers/tar.js";
import type { StreamReader } from "./stream-reader.js";

export const Type = {
  oldFile: "\0",
  file: "0",
  hardLink: "1",
  symlink: "2",
  folder: "5",
  contiguousFile: "7",
  extended: "x",
  global: "g",
  longName: "L",
  longLink: "K",
  volumeLabel: "V",
} as const;

export interface TarHeader {
  readonly type: string;
  /** With the prefix, in a format that has one. */
  readonly path: string;
  readonly link: string;
  readonly mode: number;
  readonly size: number;
  /** Whether a format without a prefix has anything in its place, which some read as one and some as a sparse map. */
  readonly hasStrayFields: boolean;
}

interface NumberField {
  readonly at: number;
  readonly length: number;
  readonly least?: number;
  readonly most: number;
}

export const LARGEST_OWNER = 2 ** 32 - 1;
const NUMBERS = {
  mode: { at: Field.mode, length: 8, most: 0o177777 },
  owner: { at: 108, length: 8, most: LARGEST_OWNER },
  group: { at: 116, length: 8, most: LARGEST_OWNER },
  size: { at: Field.size, length: 12, most: Number.MAX_SAFE_INTEGER },
  time: { at: Field.time, length: 12, least: Number.MIN_SAFE_INTEGER, most: Number.MAX_SAFE_INTEGER },
  "major device number": { at: 329, length: 8, most: 2 ** 31 - 1 },
  "minor device number": { at: 337, length: 8, most: 2 ** 31 - 1 },
} satisfies Record<string, NumberField>;

/** Each with the version that follows it. */
const Magic = { ustar: "ustar\x0000", gnu: "ustar  \0", v7: "\0".repeat(8) };

export function isTarHeader(block: Uint8Array): boolean {
  let sum = 0;
  for (let i = 0; i < BLOCK_SIZE; i++) sum += i >= Field.checksum && i < Field.type ? SPACE : block[i];
  return sum === octalOf(block.subarray(Field.checksum, Field.type));
}

export function isZeroBlock(block: Uint8Array): boolean {
  return block.length >= BLOCK_SIZE && isZero(block.subarray(0, BLOCK_SIZE));
}

export function isZero(bytes: Uint8Array): boolean {
  return bytes.every((byte) => byte === 0);
}

export function parseTarHeader(block: Uint8Array, reader: StreamReader): TarHeader {
  if (!isTarHeader(block)) reader.fail("a tar header does not match its checksum");
  const magic = toByteString(block.subarray(Field.magic, Field.magic + 8));
  if (!Object.values(Magic).includes(magic)) reader.fail("a tar header's format is unknown");
  for (const [name, field] of Object.entries<NumberField>(NUMBERS)) {
    const value = numberIn(block, field);
    if (!(value >= (field.least ?? 0) && value <= field.most)) reader.fail(`a tar header's ${name} is invalid`);
  }
  const textAt = (at: number, length: number): string => textOf(block.subarray(at, at + length));
  const prefix = magic === Magic.ustar ? textAt(Field.prefix, PREFIX_SIZE) : "";
  return {
    type: String.fromCharCode(block[Field.type]),
    path: (prefix && `${prefix}/`) + textAt(Field.name, NAME_SIZE),
    link: textAt(Field.link, NAME_SIZE),
    mode: numberIn(block, NUMBERS.mode),
    size: numberIn(block, NUMBERS.size),
    hasStrayFields: magic !== Magic.ustar && !isZero(block.subarray(Field.prefix)),
  };
}

/** Up to the first zero byte. */
export function textOf(field: Uint8Array): string {
  return decodeText(field.includes(0) ? field.subarray(0, field.indexOf(0)) : field);
}

/** Octal, or after a first byte of 0x80 or 0xff, binary in two's complement. NaN if it is neither. */
function numberIn(block: Uint8Array, { at, length }: NumberField): number {
  const field = block.subarray(at, at + length);
  if (field[0] !== 0x80 && field[0] !== 0xff) return isZero(field) ? 0 : octalOf(field);
  return field.subarray(1).reduce((value, byte) => value * 256 + byte, field[0] === 0xff ? -1 : 0);
}

function octalOf(field: Uint8Array): number {
  const text = toByteString(field);
  return /^ *[0-7]+[ \0]*$/.test(text) ? Number.parseInt(text, 8) : Number.NaN;
}
