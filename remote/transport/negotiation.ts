// Finds out with a server which commits both sides have, and reads its answers up to the pack.

import { GitError } from "../../lib/errors.js";
import { toByteString } from "../../lib/text.js";
import type { Acknowledgments, Boundary, PackRequest } from "../protocol/fetch-messages.js";
import { acknowledgmentsOf, boundaryOf, furtherHaves, packRequest, takesRounds } from "../protocol/fetch-messages.js";
import { LENGTH_SIZE, protocolError, serializePacketLines, unexpectedLine } from "../protocol/packet-lines.js";
import type { Line } from "./greeting.js";
import type { PacketReader } from "./packet-reader.js";

export interface Negotiated {
  /** At the start of the pack. */
  readonly answer: PacketReader;
  readonly boundary: Boundary;
}

const FIRST_ROUND = 16;
/** A server that remembers answers each have as it reads it, so a longer round could fill the pipes both ways. */
const LONGEST_ROUND = { stateful: 256, stateless: 16_384 };
/** Once something is in common, the search ends after this many more commits that are not. */
const MOST_IN_VAIN = 256;

/** `most` bounds the lines of one part of an answer. */
export async function negotiate(
  line: Line,
  request: PackRequest,
  most: number,
  signal: AbortSignal | undefined,
): Promise<Negotiated> {
  const dialogue = new Dialogue(line, request, most, signal);
  const haves = request.haves?.();
  if (!haves) return dialogue.finish([]);
  if (!takesRounds(line.server)) return dialogue.finish(await haves.next(LONGEST_ROUND.stateful));
  const longest = LONGEST_ROUND[dialogue.isRemembered ? "stateful" : "stateless"];
  for (let count = FIRST_ROUND, inVain = 0; ; count = Math.min(2 * count, longest)) {
    const round = await haves.next(count);
    if (round.length < count) return dialogue.finish(round);
    const { common, isReady } = await dialogue.offer(round);
    const news = common.filter((id) => haves.acknowledge(id));
    for (const id of news) dialogue.common.push(id);
    inVain = news.length > 0 || dialogue.common.length === 0 ? 0 : inVain + count;
    // Version 2 goes straight on to the pack.
    if (isReady && line.server.version === 2) return dialogue.reachPack();
    if (isReady || inVain >= MOST_IN_VAIN) return dialogue.finish([]);
  }
}

/** The requests and answers of one fetch, in either version. */
class Dialogue {
  /** What the server has acknowledged. One that forgets is told again in each request. */
  readonly common: string[] = [];
  readonly isRemembered: boolean;
  #answer: PacketReader;
  #hasAsked = false;
  #boundaryLines: string[] = [];

  constructor(
    private readonly line: Line,
    private readonly request: PackRequest,
    private readonly most: number,
    private readonly signal: AbortSignal | undefined,
  ) {
    this.isRemembered = !line.connection.isStateless && line.server.version === 0;
    this.#answer = line.connection.greeting;
  }

  async offer(haves: readonly string[]): Promise<Acknowledgments> {
    const { version, objectFormat } = this.line.server;
    await this.#send(haves, false);
    if (version === 0) return acknowledgmentsOf(await this.#linesUntil(async (line) => line === "NAK"), objectFormat);
    await this.#expect("acknowledgments");
    const { lines, end } = await this.#answer.section(this.most);
    const answer = acknowledgmentsOf(lines, objectFormat);
    if (answer.isReady === (end === "delimiter")) return answer;
    throw protocolError(`the server ${answer.isReady ? "is ready, but sends no pack" : "goes on before it is ready"}`);
  }

  async finish(haves: readonly string[]): Promise<Negotiated> {
    await this.#send(haves, true);
    return this.reachPack();
  }

  async reachPack(): Promise<Negotiated> {
    const { version, objectFormat, shallow } = this.line.server;
    if (version === 2) await this.#readSections();
    // Servers differ in how many of these lines they send.
    else acknowledgmentsOf(await this.#linesUntil(async () => !(await this.#isAcknowledgmentNext())), objectFormat);
    const boundary = boundaryOf(this.#boundaryLines, objectFormat);
    // Unless it is asked for a depth, version 0 tells where its own history ends only in its greeting.
    const isUntold = version === 0 && this.request.depth === undefined;
    return { answer: this.#answer, boundary: isUntold ? { shallow: [...shallow], unshallow: [] } : boundary };
  }

  async #send(haves: readonly string[], isDone: boolean): Promise<void> {
    const { connection, server } = this.line;
    const goesOn = this.isRemembered && this.#hasAsked;
    const packets = goesOn
      ? furtherHaves(haves, isDone)
      : packRequest(server, this.request, [...this.common, ...haves], isDone);
    this.#answer = await connection.send(serializePacketLines(packets), server.version, this.signal);
    this.#hasAsked = true;
    // Older servers hang up on a request that they will not serve, and say why only in their own log.
    if (!goesOn && (await this.#answer.peek(1)).length === 0)
      throw new GitError("REMOTE_ERROR", "the server hung up in place of sending objects");
    if (!goesOn && server.version === 0 && this.request.depth !== undefined)
      this.#boundaryLines = (await this.#answer.section(this.most)).lines;
  }

  async #readSections(): Promise<void> {
    const name = await this.#answer.line();
    if (name === "packfile") return;
    if (name !== "shallow-info") throw unexpectedLine(name);
    this.#boundaryLines = (await this.#answer.section(this.most)).lines;
    await this.#expect("packfile");
  }

  async #expect(wanted: string): Promise<void> {
    const line = await this.#answer.line();
    if (line !== wanted) throw unexpectedLine(line);
  }

  async #linesUntil(isLast: (line: string) => Promise<boolean>): Promise<string[]> {
    const lines: string[] = [];
    for (const room = this.common.length + 2 * LONGEST_ROUND.stateless; lines.length < room; ) {
      const line = await this.#answer.line();
      if (!/^(?:NAK|ACK .{1,80})$/.test(line)) throw unexpectedLine(line);
      lines.push(line);
      if (await isLast(line)) return lines;
    }
    throw protocolError("the server acknowledges commits without end");
  }

  async #isAcknowledgmentNext(): Promise<boolean> {
    const end = LENGTH_SIZE + "ACK".length;
    return /^(?:ACK|NAK)$/.test(toByteString((await this.#answer.peek(end)).subarray(LENGTH_SIZE, end)));
  }
}
