// LF and CRLF, and git's guess at what is text: https://git-scm.com/docs/gitattributes#_text
import { allocate, CR, LF } from "../../lib/bytes.js";

interface Census {
  crlf: number;
  loneLf: number;
  isBinary: boolean;
}

const END_OF_FILE_MARK = 0x1a;
/** Backspace, tab, form feed and escape count as printable. */
const PRINTABLE_CONTROLS = (1 << 0x08) | (1 << 0x09) | (1 << 0x0c) | (1 << 0x1b);

function takeCensus(data: Uint8Array): Census {
  let [crlf, loneLf, controls, neverText] = [0, 0, 0, false];
  for (let i = 0; i < data.length; i++) {
    const byte = data[i];
    if (byte >= 0x20 && byte !== 0x7f) continue;
    if (byte === LF) loneLf++;
    else if (byte === CR && data[i + 1] === LF) [crlf, i] = [crlf + 1, i + 1];
    else if (byte === CR || byte === 0) neverText = true;
    else if (byte === 0x7f || !(PRINTABLE_CONTROLS & (1 << byte))) controls++;
  }
  const printable = data.length - 2 * crlf - loneLf - controls;
  if (data.at(-1) === END_OF_FILE_MARK) controls--;
  return { crlf, loneLf, isBinary: neverText || Math.floor(printable / 128) < controls };
}

export function looksLikeText(data: Uint8Array): boolean {
  return !takeCensus(data).isBinary;
}

export function hasMixedEndings(data: Uint8Array): boolean {
  const { crlf, loneLf } = takeCensus(data);
  return crlf > 0 && loneLf > 0;
}

export function isTextWithCrlf(data: Uint8Array): boolean {
  if (!data.includes(CR)) return false;
  const { crlf, isBinary } = takeCensus(data);
  return crlf > 0 && !isBinary;
}

/** With `guess`, binary data and text that already has a CRLF stay as they are. */
export function toCrlf(data: Uint8Array, guess: boolean): Uint8Array {
  const { crlf, loneLf, isBinary } = takeCensus(data);
  if (loneLf === 0 || (guess && (isBinary || crlf > 0))) return data;
  const converted = allocate(data.length + loneLf);
  for (let from = 0, to = 0; from < data.length; from++) {
    if (data[from] === LF && (from === 0 || data[from - 1] !== CR)) converted[to++] = CR;
    converted[to++] = data[from];
  }
  return converted;
}

export function toLf(data: Uint8Array): Uint8Array {
  if (!data.includes(CR)) return data;
  const converted = allocate(data.length);
  let length = 0;
  for (let at = 0; at < data.length; at++) if (data[at] !== CR || data[at + 1] !== LF) converted[length++] = data[at];
  return converted.subarray(0, length);
}
