import { viewOf } from "../../lib/bytes.js";
import type { Codec } from "../../lib/codec/codec.js";
import type { ReadContext } from "./listing.js";
import type { StreamReader } from "./stream-reader.js";

const Flag = { headerCrc: 2, extra: 4, name: 8, comment: 16, reserved: 0xe0 } as const;

export function isGzip(start: Uint8Array): boolean {
  return start[0] === 0x1f && start[1] === 0x8b;
}

/** The content of every member in turn, as gzip gives it. */
export async function* gunzip({ reader, codec }: ReadContext): AsyncGenerator<Uint8Array> {
  while (isGzip(await reader.peek(2))) {
    await skipHeader(reader, codec);
    let [crc, size] = [0, 0];
    for await (const chunk of reader.inflate(codec)) {
      crc = codec.crc32(chunk, crc);
      size += chunk.length;
      yield chunk;
    }
    const trailer = viewOf(await reader.read(8));
    if (trailer.getUint32(0, true) !== crc || trailer.getUint32(4, true) !== size % 2 ** 32)
      reader.fail("its gzip checksum is wrong");
  }
  if (!(await reader.restIsZero())) reader.fail("other data follows the gzip stream");
}

async function skipHeader(reader: StreamReader, codec: Codec): Promise<void> {
  let crc = 0;
  const take = async (length: number): Promise<Uint8Array> => {
    const bytes = await reader.read(length);
    crc = codec.crc32(bytes, crc);
    return bytes;
  };
  const skipText = async (): Promise<void> => {
    for (let end = -1; end < 0; ) {
      const held = await reader.peek(1);
      end = held.indexOf(0);
      await take(end < 0 ? Math.max(1, held.length) : end + 1);
    }
  };
  const [, , method, flags] = await take(10);
  if (method !== 8) reader.fail("its gzip method is unknown");
  if (flags & Flag.reserved) reader.fail("its gzip header has an unknown flag");
  if (flags & Flag.extra) await take(viewOf(await take(2)).getUint16(0, true));
  if (flags & Flag.name) await skipText();
  if (flags & Flag.comment) await skipText();
  if (flags & Flag.headerCrc && viewOf(await reader.read(2)).getUint16(0, true) !== (crc & 0xffff))
    reader.fail("its gzip header does not match its checksum");
}
