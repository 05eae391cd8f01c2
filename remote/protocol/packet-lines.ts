// Every message is cut into packets, each after four hex digits of length: https://git-scm.com/docs/gitprotocol-common
import { checkBytes } from "../../lib/arguments.js";
import { type Bytes, concat } from "../../lib/bytes.js";
import { GitError } from "../../lib/errors.js";
import { checkParts } from "../../lib/limits.js";
import { decodeText, encodeText, toByteString } from "../../lib/text.js";

/** A packet's data, or one of the three that have none and part a message. */
export type Packet = Uint8Array | "flush" | "delimiter" | "response-end";

/** By the length that stands for each. */
const MARKERS = ["flush", "delimiter", "response-end"] as const;
export const LENGTH_SIZE = 4;
const LONGEST_PACKET = 65_520;

export function protocolError(message: string, offset = 0): GitError {
  return new GitError("PROTOCOL_ERROR", message, { offset });
}

/** How many bytes the packet at `at` takes, from its first four. */
export function packetSize(bytes: Uint8Array, at = 0): number {
  const digits = toByteString(bytes.subarray(at, at + LENGTH_SIZE));
  const length = /^[0-9a-f]{4}$/i.test(digits) ? Number.parseInt(digits, 16) : -1;
  if (length < 0 || length === MARKERS.length || length > LONGEST_PACKET)
    throw protocolError(`'${digits}' is not the length of a packet`, at);
  return Math.max(length, LENGTH_SIZE);
}

/** `bytes` is one whole packet, as `packetSize` measured it. */
export function unwrapPacket(bytes: Uint8Array): Packet {
  return (bytes.length === LENGTH_SIZE && MARKERS[bytes[3] - 0x30]) || bytes.subarray(LENGTH_SIZE);
}

/** Cuts a whole message into its packets. */
export function parsePacketLines(bytes: Uint8Array): Packet[] {
  checkBytes("the input", bytes);
  const packets: Packet[] = [];
  for (let at = 0; at < bytes.length; ) {
    const end = at + packetSize(bytes, at);
    if (end > bytes.length) throw protocolError("the last packet is cut short", at);
    checkParts(packets.push(unwrapPacket(bytes.subarray(at, end))), "packets");
    at = end;
  }
  return packets;
}

/** The inverse of `parsePacketLines`. */
export function serializePacketLines(packets: readonly Packet[]): Bytes {
  const header = (length: number): Uint8Array => encodeText(length.toString(16).padStart(LENGTH_SIZE, "0"));
  return concat(
    packets.flatMap((packet) => {
      if (typeof packet === "string") return [header(MARKERS.indexOf(packet))];
      if (packet.length + LENGTH_SIZE > LONGEST_PACKET)
        throw new GitError("INVALID_ARGUMENT", `${packet.length} bytes are too many for one packet`);
      return [header(packet.length + LENGTH_SIZE), packet];
    }),
  );
}

/** Lines of text as packets. */
export function textPackets(lines: readonly string[]): Packet[] {
  return lines.map((line) => encodeText(`${line}\n`));
}

/** A packet as a line of text. In place of any line, a server may say why it gives up. */
export function lineOf(packet: Uint8Array): string {
  const line = decodeText(packet).replace(/\n$/, "");
  if (line.startsWith("ERR ")) throw serverSays(line.slice("ERR ".length));
  return line;
}

export function serverSays(message: string): GitError {
  return new GitError("REMOTE_ERROR", `the server says: ${message.trim().slice(0, 1000)}`, { offset: 0 });
}

/** The lines of a whole message, without the packets that part it. */
export function linesIn(bytes: Uint8Array): string[] {
  return parsePacketLines(bytes).flatMap((packet) => (typeof packet === "string" ? [] : lineOf(packet)));
}

export function unexpectedLine(line: string): GitError {
  return protocolError(`the server sent the unexpected line '${line.slice(0, 120)}'`);
}
