import { concat, NO_BYTES } from "../../lib/bytes.js";
import { GitError } from "../../lib/errors.js";
import { Passing } from "../../lib/http/retry.js";
import { decodeText } from "../../lib/text.js";
import type { Packet } from "../protocol/packet-lines.js";
import {
  LENGTH_SIZE,
  lineOf,
  packetSize,
  protocolError,
  serverSays,
  unexpectedLine,
  unwrapPacket,
} from "../protocol/packet-lines.js";

/** How many bytes of an answer may be anything but refs and the pack, so that an endless one ends. */
const MOST_CHATTER = 2 ** 26;
const [DATA, MESSAGE, FAILURE] = [1, 2, 3];

/** Lines up to a packet that parts them. */
export interface Section {
  readonly lines: string[];
  readonly end: Exclude<Packet, Uint8Array>;
}

/** Reads a server's packets as they arrive. */
export class PacketReader {
  #buffer = NO_BYTES;
  readonly #chunks: AsyncIterator<Uint8Array>;

  constructor(chunks: AsyncIterable<Uint8Array>) {
    this.#chunks = chunks[Symbol.asyncIterator]();
  }

  /** At least `length` bytes, unless the input ends first. They are not taken. */
  async peek(length: number): Promise<Uint8Array> {
    const parts = this.#buffer.length > 0 ? [this.#buffer] : [];
    for (let held = this.#buffer.length; held < length; ) {
      const next = await this.#chunks.next();
      if (next.done) break;
      held += next.value.length;
      parts.push(next.value);
    }
    this.#buffer = parts.length === 1 ? parts[0] : concat(parts);
    return this.#buffer;
  }

  async packet(): Promise<Packet> {
    await this.#need(LENGTH_SIZE);
    const size = packetSize(this.#buffer);
    await this.#need(size);
    const packet = unwrapPacket(this.#buffer.subarray(0, size));
    this.#buffer = this.#buffer.subarray(size);
    return packet;
  }

  async line(): Promise<string> {
    const packet = await this.packet();
    if (typeof packet === "string") throw protocolError("the server's answer ends too early");
    return lineOf(packet);
  }

  /** `most` is the limit on refs, which also bounds the bytes of their lines. */
  async section(most: number): Promise<Section> {
    const lines: string[] = [];
    for (let room = MOST_CHATTER + 200 * most; ; ) {
      const packet = await this.packet();
      if (typeof packet === "string") return { lines, end: packet };
      room -= packet.length;
      if (lines.push(lineOf(packet)) > most || room < 0)
        throw new GitError("LIMIT_EXCEEDED", `the server's list of refs is over the limit of ${most}; raise maxRefs`);
    }
  }

  /** The data that comes in packets up to a flush, with the server's messages for the user among them. */
  async *sideBand(onMessage: (text: string) => void): AsyncGenerator<Uint8Array> {
    for (
      let room = MOST_CHATTER, packet = await this.packet();
      typeof packet !== "string";
      packet = await this.packet()
    ) {
      const [band, data] = [packet[0], packet.subarray(1)];
      if (band === DATA && data.length > 0) {
        yield data;
        continue;
      }
      if (band === FAILURE) throw serverSays(decodeText(data));
      if (band === MESSAGE) onMessage(decodeText(data));
      else if (band !== DATA && packet.length > 0) throw unexpectedLine(lineOf(packet));
      // An empty packet only shows that the server is alive, and counts as a long one.
      room -= Math.max(packet.length, 256);
      if (room < 0) throw protocolError("the server sends messages without end");
    }
  }

  /** All that is left, which is not in packets. */
  async *rest(): AsyncGenerator<Uint8Array> {
    while ((await this.peek(1)).length > 0) {
      const chunk = this.#buffer;
      this.#buffer = NO_BYTES;
      yield chunk;
    }
  }

  async close(): Promise<void> {
    await this.#chunks.return?.();
  }

  async #need(length: number): Promise<void> {
    if (this.#buffer.length < length && (await this.peek(length)).length < length)
      throw new Passing("the answer was cut short");
  }
}
