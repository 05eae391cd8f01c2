// Downloads LFS objects into a store, each checked against its pointer before it gets its name.

import { inTurn } from "../../lib/async.js";
import { GitError, hasCode } from "../../lib/errors.js";
import type { PendingFiles } from "../../lib/fs/lock-file.js";
import { writing } from "../../lib/fs/lock-file.js";
import { dirname } from "../../lib/fs/path.js";
import type { Host } from "../../lib/host.js";
import type { LfsObject } from "../../repo/origin.js";
import type { Session } from "../session.js";
import type { HttpAnswer } from "../transport/http-request.js";
import { admitUrl, explanationIn, sendRequest } from "../transport/http-request.js";
import type { LfsAction, LfsAnswer } from "./lfs-batch.js";
import { askLfsServer, LFS_BATCH_SIZE } from "./lfs-batch.js";

/** What a server answers once the time of a signed URL has run out. */
const EXPIRED = [401, 403];

export class LfsDownloads {
  readonly #answers = new Map<string, LfsAnswer>();
  readonly #inTurn = inTurn();
  /** The objects that will be wanted and have not been asked about, in order. */
  readonly #expected: Map<string, LfsObject>;
  /** By path, since a tree may hold one object many times. */
  readonly #running = new Map<string, Promise<void>>();

  constructor(
    private readonly session: Session,
    private readonly server: () => Promise<URL>,
    expected: readonly LfsObject[],
    private readonly signal: AbortSignal | undefined,
  ) {
    this.#expected = new Map(expected.map((object) => [object.oid, object]));
  }

  /** Puts an object at `path` on the file system of `host`. */
  download(object: LfsObject, host: Host, path: string): Promise<void> {
    const { session } = this;
    const attempt = async (signal: AbortSignal | undefined): Promise<void> => {
      const answer = await this.#request(object, signal);
      try {
        await writing(host, (pending) => this.#save(object, answer.body, pending, path));
      } finally {
        await answer.body.return?.();
      }
    };
    const start = (signal?: AbortSignal): Promise<void> =>
      session.patience.retrying(`download the LFS object ${object.oid}`, () => attempt(signal), signal);
    const running =
      this.#running.get(path) ?? session.abortable(this.signal, start).finally(() => this.#running.delete(path));
    this.#running.set(path, running);
    return running;
  }

  async #request(object: LfsObject, signal: AbortSignal | undefined, isRenewed = false): Promise<HttpAnswer> {
    const { session } = this;
    const server = await this.server();
    const { href, header: headers } = await this.#inTurn(() => this.#actionFor(object, server, signal));
    const url = await admitUrl(session, href, server);
    const answer = await sendRequest(session, { url, realm: url, method: "GET", headers, signal }).catch((error) => {
      if (isRenewed || !hasCode(error, "AUTHENTICATION_FAILED")) throw error;
      return undefined;
    });
    if (answer?.status === 200) return answer;
    const said = answer && `${answer.status}${await explanationIn(answer)}`;
    this.#answers.delete(object.oid);
    if (!isRenewed && EXPIRED.includes(answer?.status ?? 401)) return this.#request(object, signal, true);
    throw new GitError("REMOTE_ERROR", `the server of its LFS object ${object.oid} answered ${said}`);
  }

  async #actionFor(object: LfsObject, server: URL, signal: AbortSignal | undefined): Promise<LfsAction> {
    const { oid } = object;
    if (!this.#answers.has(oid)) {
      this.#expected.delete(oid);
      const batch = [object];
      for (const next of this.#expected.values()) {
        if (batch.length === LFS_BATCH_SIZE) break;
        batch.push(next);
      }
      const answers = await askLfsServer(this.session, server, "download", batch, signal);
      for (const each of batch) {
        this.#expected.delete(each.oid);
        this.#answers.set(each.oid, answers.get(each.oid) ?? { actions: new Map(), error: undefined });
      }
    }
    const { actions, error } = this.#answers.get(oid) as LfsAnswer;
    const action = actions.get("download");
    if (action) return action;
    throw new GitError("MISSING_OBJECT", `the LFS server does not give its object ${oid}${error ? `: ${error}` : ""}`);
  }

  async #save(
    { oid, size }: LfsObject,
    chunks: AsyncIterable<Uint8Array>,
    pending: PendingFiles,
    path: string,
  ): Promise<void> {
    const file = await pending.temporary(dirname(path));
    const hasher = this.session.context.codec.createHasher("sha256");
    let done = 0;
    for await (const chunk of chunks) {
      done += chunk.length;
      if (done > size) break;
      hasher.update(chunk);
      await file.write(chunk);
      this.session.report("receiving", "Receiving LFS content", { done, total: size });
    }
    if (done !== size || hasher.digest() !== oid) {
      const what = done === size ? "SHA-256" : "size";
      throw new GitError("CORRUPT_OBJECT", `what the server sent for its LFS object ${oid} has the wrong ${what}`);
    }
    await file.moveTo(path);
  }
}
