// The `working-tree-encoding` attribute. Git calls iconv; runtimes can only decode, so encoders are derived from that.
import { allocate, viewOf } from "../../lib/bytes.js";
import { decoderOf } from "../../lib/syntax/decoders.js";
import { decodeText, encodeText, isWellFormed } from "../../lib/text.js";

interface Unicode {
  readonly unit: 2 | 4;
  /** `undefined` where the byte-order mark decides. */
  readonly littleEndian: boolean | undefined;
  readonly hasBom: boolean;
}

/** Encodings with state or four-byte forms, which a table cannot invert. */
const NO_TABLE = /2022|gb18030|^utf|^ucs|^unicode/i;
const tables = new Map<string, Map<string, number[]>>();

function unicodeForm(name: string): Unicode | undefined {
  const [, bits, order, bom] = /^utf-?(16|32)(?:(le|be)(-bom)?)?$/i.exec(name) ?? [];
  if (!bits) return undefined;
  return {
    unit: bits === "16" ? 2 : 4,
    littleEndian: order ? /le/i.test(order) : undefined,
    hasBom: !order || bom !== undefined,
  };
}

/** Converts UTF-8 to the encoding. `undefined` if the encoding is unknown or cannot hold the text. */
export function encodeAs(name: string, data: Uint8Array): Uint8Array | undefined {
  const text = decodeText(data);
  if (!isWellFormed(text)) return undefined;
  const form = unicodeForm(name);
  if (form) return encodeUnicode(form.hasBom ? `\ufeff${text}` : text, form);
  const table = tableOf(name);
  const encoded = allocate(text.length * 2);
  let length = 0;
  for (const character of text) {
    const bytes = table.get(character);
    if (!bytes) return undefined;
    for (const byte of bytes) encoded[length++] = byte;
  }
  return encoded.subarray(0, length);
}

/** Converts from the encoding to UTF-8. `undefined` if the encoding is unknown or the data is not valid in it. */
export function decodeFrom(name: string, data: Uint8Array): Uint8Array | undefined {
  const form = unicodeForm(name);
  const text = form ? decodeUnicode(data, form) : decoderOf(name)(data);
  return text === undefined ? undefined : encodeText(text);
}

/** Where the order is free, iconv on the usual processors writes little-endian. */
function encodeUnicode(text: string, { unit, littleEndian = true }: Unicode): Uint8Array {
  const view = viewOf(allocate(text.length * unit));
  let length = 0;
  for (let i = 0; i < text.length; i++, length += unit) {
    const code = text.codePointAt(i) ?? 0;
    if (unit === 2) view.setUint16(length, text.charCodeAt(i), littleEndian);
    else view.setUint32(length, code, littleEndian);
    if (unit === 4 && code > 0xffff) i++;
  }
  return new Uint8Array(view.buffer, 0, length);
}

function decodeUnicode(data: Uint8Array, form: Unicode): string | undefined {
  const marksLittle = data[0] === 0xff && data[1] === 0xfe;
  const marked = marksLittle || (data[form.unit - 2] === 0xfe && data[form.unit - 1] === 0xff);
  // Git insists on a mark where the order is free, and forbids one where the name has no "-BOM".
  if (data.length % form.unit !== 0 || (marked ? !form.hasBom : form.littleEndian === undefined)) return undefined;
  const littleEndian = marked ? marksLittle : form.littleEndian;
  if (form.unit === 2) return decoderOf(littleEndian ? "utf-16le" : "utf-16be")(data);
  let text = "";
  for (let at = marked ? 4 : 0, view = viewOf(data); at < data.length; at += 4) {
    const code = view.getUint32(at, littleEndian);
    if (code > 0x10ffff || (code >= 0xd800 && code < 0xe000)) return undefined;
    text += String.fromCodePoint(code);
  }
  return text;
}

/** Decodes every sequence of one byte, and of two where the first is not whole, and turns the result around. */
function tableOf(name: string): Map<string, number[]> {
  const decode = decoderOf(name);
  const table = tables.get(name.toLowerCase()) ?? new Map<string, number[]>();
  if (table.size > 0 || NO_TABLE.test(name) || decode(Uint8Array.of(0x41)) === undefined) return table;
  const add = (...bytes: number[]): boolean => {
    const character = decode(Uint8Array.from(bytes));
    if (character?.length === 1 && !table.has(character)) table.set(character, bytes);
    return character !== undefined;
  };
  const leads = Array.from({ length: 256 }, (_, byte) => byte).filter((byte) => !add(byte));
  for (const lead of leads) for (let trail = 0x40; trail < 0xff; trail++) add(lead, trail);
  tables.set(name.toLowerCase(), table);
  return table;
}
