// A push to git-receive-pack, over HTTP or SSH.

import { throwIfAborted } from "../../lib/async.js";
import { collect } from "../../lib/bytes.js";
import { GitError, hasCode, within } from "../../lib/errors.js";
import { type FileWriter, fileChunks } from "../../lib/fs/file-system.js";
import { join } from "../../lib/fs/path.js";
import { Passing } from "../../lib/http/retry.js";
import type { ObjectFormat } from "../../lib/object-id.js";
import { trim } from "../../lib/text.js";
import { PackWriter } from "../../odb/pack/pack-writer.js";
import { withoutCredentials } from "../../repo/remote-url.js";
import type { Repo } from "../../repo/repo.js";
import { serializePacketLines } from "../protocol/packet-lines.js";
import type { RefReport } from "../protocol/push-messages.js";
import { pushReportOf, pushRequest } from "../protocol/push-messages.js";
import type { Scratch, Session } from "../session.js";
import type { Address } from "../source.js";
import { dialFor } from "../transport/connect.js";
import { greet, type Line, withValidNames } from "../transport/greeting.js";
import { StaticHosting } from "../transport/http-connection.js";
import { serverProgress } from "../transport/pack-progress.js";
import { PacketReader } from "../transport/packet-reader.js";
import type { RequestBody } from "../transport/transport.js";
import type { RefIds } from "./match-refs.js";
import type { Delivery, Receipt, Receiver } from "./receiver.js";

const MESSAGES_KEPT = 1000;
/** A request up to this size goes in one piece, which any `fetch` can send. */
const MOST_HELD = 2 ** 20;
const UNCERTAIN = "the push may or may not have been applied, so look at the remote's refs";

export class SmartReceiver implements Receiver {
  readonly url: string;
  readonly objectFormat: ObjectFormat;
  readonly refs: RefIds;
  readonly alsoHas: readonly string[];
  readonly capabilities: readonly string[];
  #said = "";

  private constructor(
    private readonly session: Session,
    private readonly line: Line,
  ) {
    const { refs, objectFormat, capabilities } = line.server;
    const named = withValidNames({ refs: refs.filter(({ name }) => name !== ".have") }, session.context.warn).refs;
    this.url = line.connection.url;
    this.objectFormat = objectFormat;
    this.capabilities = capabilities;
    this.refs = new Map(named.filter(({ name }) => name !== "HEAD").map(({ name, id }) => [name, id]));
    this.alsoHas = refs.filter(({ name }) => name === ".have").map(({ id }) => id);
  }

  static async open(session: Session, address: Address): Promise<SmartReceiver> {
    const { signal } = session.options;
    const [dial, name] = [dialFor(session, address), withoutCredentials(address.location)];
    const start = (): Promise<Line> => greet(session, dial, "git-receive-pack", signal);
    const line = await session.patience.retrying(`reach ${name}`, start, signal).catch((error) => {
      throw error instanceof StaticHosting
        ? new GitError("UNSUPPORTED", `cannot push to ${name}: ${error.message}`)
        : error;
    });
    if (line.server.version === 0) return new SmartReceiver(session, line);
    await line.connection.close();
    throw new GitError("PROTOCOL_ERROR", `${name} answers a push in version 2 of the protocol, which has none`);
  }

  /** Never tried again: a server whose answer is lost may have changed its refs, and run its hooks. */
  async receive(from: Repo, delivery: Delivery): Promise<Receipt> {
    const scratch = this.session.network.scratch();
    try {
      const body = await this.#spool(scratch, this.#request(from, delivery));
      if (this.line.connection.isStateless && !ArrayBuffer.isView(body)) await this.#probe();
      return { refs: await this.#exchange(body, delivery), said: trim(this.#said.replace(/\s+/g, " ")) };
    } finally {
      await this.close();
      await scratch.discard();
    }
  }

  close(): Promise<void> {
    return this.line.connection.close();
  }

  async *#request({ objects }: Repo, delivery: Delivery): AsyncGenerator<Uint8Array> {
    const { session, capabilities } = this;
    const { outgoing } = delivery;
    yield serializePacketLines(pushRequest(this.line.server, delivery));
    if (!outgoing) return;
    const isThin = !capabilities.includes("no-thin");
    yield* new PackWriter(objects, outgoing.ids, {
      isSent: true,
      signal: session.options.signal,
      onProgress: (progress): void => session.report("sending", "Compressing objects", progress, 0),
      basesById: !capabilities.includes("ofs-delta"),
      hints: {
        basesOf: (id): readonly string[] => outgoing.bases.get(id) ?? [],
        isAtReceiver: (id): boolean => isThin && outgoing.known.has(id),
      },
    }).chunks();
  }

  /** The whole request is made first. So its size is known, and a damaged object is found before anything is sent. */
  async #spool({ fs, root }: Scratch, chunks: AsyncIterable<Uint8Array>): Promise<RequestBody> {
    const { session } = this;
    const path = join(root, "request");
    const file = (await fs.create(path)) as FileWriter;
    let total = 0;
    for await (const chunk of chunks) {
      await file.write(chunk);
      total += chunk.length;
    }
    await file.close();
    const reported = async function* (): AsyncGenerator<Uint8Array> {
      let done = 0;
      for await (const chunk of fileChunks(fs, path)) {
        done += chunk.length;
        session.report("sending", "Writing objects", { done, total }, done);
        yield chunk;
      }
    };
    return total <= MOST_HELD ? collect(reported()) : { size: total, chunks: reported };
  }

  /** Some servers ask for credentials only now. An empty push finds that out before a large one is on its way. */
  async #probe(): Promise<void> {
    const { patience, options } = this.session;
    const send = (): Promise<unknown> => this.line.connection.send(serializePacketLines(["flush"]), 0, options.signal);
    await patience.retrying(`reach ${this.url}`, send, options.signal);
  }

  async #exchange(body: RequestBody, { commands }: Delivery): Promise<RefReport[]> {
    const { signal } = this.session.options;
    throwIfAborted(signal);
    try {
      const answer = await this.line.connection.send(body, 0, signal);
      const data = this.capabilities.includes("side-band-64k") ? this.#withoutMessages(answer) : answer.rest();
      const reader = new PacketReader(data);
      if (!this.capabilities.some((name) => name.startsWith("report-status"))) {
        for await (const _ of reader.rest());
        return commands.map(({ name }) => ({ name }));
      }
      const { lines } = await reader.section(this.session.maxRefs + 8 * commands.length);
      const { unpackError, refs } = pushReportOf(lines, this.objectFormat);
      // Hooks speak on after the report, and whatever befalls them changes nothing.
      await reader.peek(1).catch(() => {});
      if (unpackError === undefined) return [...refs];
      return commands.map(({ name }) => ({ name, error: `the pack was not taken: ${unpackError}` }));
    } catch (error) {
      throwIfAborted(signal);
      throw this.#explained(error);
    }
  }

  async *#withoutMessages(answer: PacketReader): AsyncGenerator<Uint8Array> {
    const show = serverProgress(this.session);
    yield* answer.sideBand((text) => {
      this.#said = (this.#said + text).slice(-MESSAGES_KEPT);
      show(text);
    });
    show("\n");
  }

  #explained(error: unknown): unknown {
    const place = `cannot push to ${this.url}`;
    if (hasCode(error, "AUTHENTICATION_FAILED", "NOT_A_REPOSITORY")) return within(place, error);
    if (!(error instanceof Passing || error instanceof GitError)) return error;
    const said = this.#said && ` (it said: ${trim(this.#said.replace(/\s+/g, " "))})`;
    const code = error instanceof GitError ? error.code : "IO_ERROR";
    return new GitError(code, `${place}: ${error.message}${said}; ${UNCERTAIN}`, { cause: error.cause ?? error });
  }
}
