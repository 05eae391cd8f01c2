// Git's smart protocol, in versions 0 and 2, over any connection.

import { within } from "../../lib/errors.js";
import type { ObjectFormat } from "../../lib/object-id.js";
import type { Advertisement, RefListing } from "../protocol/advertisement.js";
import { refListingOf } from "../protocol/advertisement.js";
import type { Abilities, Boundary, PackRequest } from "../protocol/fetch-messages.js";
import { abilitiesOf, hasSideBand, listRefsRequest } from "../protocol/fetch-messages.js";
import { serializePacketLines } from "../protocol/packet-lines.js";
import type { Session } from "../session.js";
import type { Line } from "./greeting.js";
import { greet, withValidNames } from "./greeting.js";
import { negotiate } from "./negotiation.js";
import { reported, serverProgress } from "./pack-progress.js";
import type { Dial, PackReceiver, Transport } from "./transport.js";

export class SmartTransport implements Transport {
  readonly url: string;
  readonly objectFormat: ObjectFormat;
  readonly abilities: Abilities;
  /** What the server said first. In version 0, that holds all of its refs. */
  readonly #first: Advertisement;
  /** The line that can take another request, if there is one. */
  #idle: Line | undefined;

  private constructor(
    private readonly session: Session,
    private readonly dial: Dial,
    line: Line,
  ) {
    this.url = line.connection.url;
    this.objectFormat = line.server.objectFormat;
    this.abilities = abilitiesOf(line.server);
    this.#first = line.server;
    this.#idle = line;
  }

  /** `name` stands for the remote in an error. */
  static async open(session: Session, dial: Dial, name: string, signal?: AbortSignal): Promise<SmartTransport> {
    const line = await session.patience.retrying(
      `reach ${name}`,
      () => greet(session, dial, "git-upload-pack", signal),
      signal,
    );
    return new SmartTransport(session, dial, line);
  }

  async listRefs(prefixes?: readonly string[], signal?: AbortSignal): Promise<RefListing> {
    const ask = async ({ connection, server }: Line): Promise<RefListing> => {
      const answer = await connection.send(serializePacketLines(listRefsRequest(server, prefixes)), 2, signal);
      return refListingOf((await answer.section(this.session.maxRefs)).lines, server.objectFormat);
    };
    const listing = this.#first.version === 0 ? this.#first : await this.#exchange("list the refs of", ask, signal);
    return withValidNames(listing, this.session.context.warn);
  }

  fetchPack(request: PackRequest, receive: PackReceiver, signal?: AbortSignal): Promise<Boundary> {
    const { session } = this;
    const ask = async ({ connection, server }: Line): Promise<Boundary> => {
      const { answer, boundary } = await negotiate({ connection, server }, request, session.maxRefs, signal);
      await receive(reported(session, hasSideBand(server) ? answer.sideBand(serverProgress(session)) : answer.rest()));
      return boundary;
    };
    return this.#exchange("fetch from", ask, signal);
  }

  async close(): Promise<void> {
    const line = this.#idle;
    this.#idle = undefined;
    await line?.connection.close();
  }

  /** One request and its answer, repeated after a failure that may pass. `action` completes "cannot … <url>". */
  #exchange<T>(action: string, ask: (line: Line) => Promise<T>, signal: AbortSignal | undefined): Promise<T> {
    const what = `${action} ${this.url}`;
    const attempt = async (): Promise<T> => {
      const idle = this.#idle;
      this.#idle = undefined;
      const line = idle ?? (await greet(this.session, this.dial, "git-upload-pack", signal));
      let isSpent = !line.connection.isStateless;
      try {
        const result = await ask(line);
        isSpent &&= line.server.version === 0;
        return result;
      } catch (error) {
        throw within(`cannot ${what}`, error);
      } finally {
        if (line.connection.isStateless || isSpent || this.#idle) await line.connection.close();
        if (!isSpent) this.#idle ??= line;
      }
    };
    return this.session.patience.retrying(what, attempt, signal);
  }
}
