// Writes a tar of exactly the members that it is given, however odd.
import { encodeText } from "../../lib/text.js";
import { mendChecksum } from "./headers.js";

export const executable = (content) => ({ content, mode: 0o755 });
export const link = (target) => ({ type: "2", target });

/** Takes `{ name: content }`, or in place of the content `{ content, mode, type, target }`. */
export function tarOf(members) {
  const blocks = Object.entries(members).flatMap(([name, member]) => {
    const isPlain = typeof member === "string" || member instanceof Uint8Array;
    const { content = "", mode = 0o644, type = "0", target = "" } = isPlain ? { content: member } : member;
    const data = typeof content === "string" ? encodeText(content) : content;
    const header = Buffer.alloc(512);
    const octal = (value, digits) => value.toString(8).padStart(digits, "0");
    const fields = {
      0: name,
      100: octal(mode, 7),
      124: octal(data.length, 11),
      156: type,
      157: target,
      257: "ustar\x0000",
    };
    for (const [at, text] of Object.entries(fields)) header.write(text, Number(at));
    mendChecksum(header);
    return [header, data, Buffer.alloc(-data.length & 511)];
  });
  return Buffer.concat([...blocks, Buffer.alloc(1024)]);
}
