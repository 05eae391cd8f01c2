// Uploads the LFS objects that a server lacks: https://github.com/git-lfs/git-lfs/blob/main/docs/api/basic-transfers.md

import { collect } from "../../lib/bytes.js";
import { GitError, hasCode } from "../../lib/errors.js";
import { encodeText } from "../../lib/text.js";
import { type Content, piecesOf, slicesOf } from "../../odb/content.js";
import type { LfsObject } from "../../repo/origin.js";
import type { Session } from "../session.js";
import { admitUrl, explanationIn, sendRequest } from "../transport/http-request.js";
import type { RequestBody } from "../transport/transport.js";
import type { LfsAction, LfsAnswer, LfsServer } from "./lfs-batch.js";
import { askLfsServer, LFS_BATCH_SIZE, LFS_TYPE } from "./lfs-batch.js";

/** An object up to this size goes in one piece, which any `fetch` can send. */
const MOST_HELD = 2 ** 20;

/** Gives the ids of the objects that the server wants and `load` does not have. */
export async function uploadLfs(
  session: Session,
  server: LfsServer,
  objects: readonly LfsObject[],
  load: (object: LfsObject) => Promise<Content | undefined>,
): Promise<string[]> {
  const ask = (batch: readonly LfsObject[]): Promise<Map<string, LfsAnswer>> =>
    askLfsServer(session, server, "upload", batch, session.options.signal);
  const missing: string[] = [];
  for (let start = 0; start < objects.length; start += LFS_BATCH_SIZE) {
    const batch = objects.slice(start, start + LFS_BATCH_SIZE);
    const answers = await ask(batch);
    for (const object of batch) {
      const { oid } = object;
      if (!actionsFor(oid, answers).has("upload")) continue;
      const content = await load(object);
      if (!content) {
        missing.push(oid);
        continue;
      }
      await upload(session, server, object, content, actionsFor(oid, answers)).catch(async (error) => {
        // The time of a signed URL may have run out while the others were sent.
        if (!hasCode(error, "AUTHENTICATION_FAILED")) throw error;
        await upload(session, server, object, content, actionsFor(oid, await ask([object])));
      });
    }
  }
  return missing;
}

/** There are none for an object that the server has. */
function actionsFor(oid: string, answers: ReadonlyMap<string, LfsAnswer>): LfsAnswer["actions"] {
  const answer = answers.get(oid);
  if (answer && answer.error === undefined) return answer.actions;
  throw new GitError("REMOTE_ERROR", `the LFS server does not take the object ${oid}: ${answer?.error ?? "no answer"}`);
}

async function upload(
  session: Session,
  server: LfsServer,
  { oid, size }: LfsObject,
  content: Content,
  actions: LfsAnswer["actions"],
): Promise<void> {
  const { signal } = session.options;
  const send = async (action: LfsAction, method: "PUT" | "POST", type: string, body: RequestBody): Promise<void> => {
    const url = await admitUrl(session, action.href, server);
    const headers = { "Content-Type": type, ...(method === "POST" && { Accept: type }), ...action.header };
    const request = { url, realm: url, method, headers, body, signal };
    const answer = await session.patience.retrying(
      `upload the LFS object ${oid}`,
      () => sendRequest(session, request),
      signal,
    );
    const said = `${answer.status}${await explanationIn(answer)}`;
    const code = answer.status === 403 ? "AUTHENTICATION_FAILED" : "REMOTE_ERROR";
    if (answer.status >= 300) throw new GitError(code, `the server of the LFS object ${oid} answered ${said}`);
  };
  const chunks = async function* (): AsyncGenerator<Uint8Array> {
    let done = 0;
    for await (const chunk of slicesOf(content)) {
      done += chunk.length;
      session.report("sending", "Sending LFS content", { done, total: size }, done);
      yield chunk;
    }
  };
  const [put, verify] = [actions.get("upload"), actions.get("verify")];
  if (!put) return;
  // Damage shows only after the last piece, by when the server would have it all.
  for await (const _ of piecesOf(content));
  await send(put, "PUT", "application/octet-stream", size <= MOST_HELD ? await collect(chunks()) : { size, chunks });
  if (verify) await send(verify, "POST", LFS_TYPE, encodeText(JSON.stringify({ oid, size })));
}
