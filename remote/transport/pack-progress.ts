// Tells the caller what a server is doing, and how much of its pack has come.
import { concat, NO_BYTES } from "../../lib/bytes.js";
import { parsing } from "../../lib/errors.js";
import { trim } from "../../lib/text.js";
import { PACK_HEADER_SIZE, parsePackHeader } from "../../odb/pack/pack-entry.js";
import type { Session } from "../session.js";

const LONGEST_MESSAGE = 500;

/** Takes a server's messages, which come in arbitrary pieces. A line such as "Counting objects:  50% (1/2)" is counted. */
export function serverProgress(session: Session): (text: string) => void {
  let unfinished = "";
  return (text) => {
    const lines = (unfinished + text).split(/[\r\n]/).map((line) => line.slice(0, LONGEST_MESSAGE));
    unfinished = lines.pop() ?? "";
    for (const line of lines.map(trim).filter((each) => each !== "")) {
      const [, label = line, done = 0, total = 0] = /^([^:]+): +\d+% \((\d+)\/(\d+)\)/.exec(line) ?? [];
      session.report("server", label, { done: Number(done), total: Number(total) });
    }
  };
}

/** The same chunks, reported as they pass. What is no pack is refused at its start, and not after it has been stored. */
export async function* reported(session: Session, chunks: AsyncIterable<Uint8Array>): AsyncGenerator<Uint8Array> {
  let start = NO_BYTES;
  for await (const chunk of chunks) {
    if (start.length < PACK_HEADER_SIZE) {
      start = concat([start, chunk.subarray(0, PACK_HEADER_SIZE)]);
      if (start.length >= PACK_HEADER_SIZE) parsing("the server's pack is damaged", () => parsePackHeader(start));
    }
    session.report("receiving", "Receiving objects");
    yield chunk;
  }
}
