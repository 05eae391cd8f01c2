// Decoders for the names that git hands to iconv, where TextDecoder knows another name or reads them otherwise.
import { toByteString } from "../text.js";

const LATIN_1 = /^(?:iso[-_]?8859-?1|latin-?1)$/i;
const ASCII = /^(?:us-)?ascii$/i;

export function decoderOf(name: string): (bytes: Uint8Array) => string | undefined {
  // To TextDecoder, both of these are names for Windows-1252.
  if (LATIN_1.test(name)) return toByteString;
  if (ASCII.test(name)) return (bytes) => (bytes.every((byte) => byte < 0x80) ? toByteString(bytes) : undefined);
  const label = name
    .replace(/^cp932$/i, "shift_jis")
    .replace(/^cp936$/i, "gbk")
    .replace(/^cp949$/i, "euc-kr");
  return (bytes) => {
    try {
      // In one call, some versions of Node read Windows-1252 as Latin-1.
      const decoder = new TextDecoder(label, { fatal: true });
      return decoder.decode(bytes, { stream: true }) + decoder.decode();
    } catch {
      return undefined;
    }
  };
}
