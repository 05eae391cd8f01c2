// A request's body in the form that this runtime's `fetch` can send.
import type { Bytes } from "../../lib/bytes.js";
import { collect, unshared } from "../../lib/bytes.js";
import { toReadableStream } from "../../lib/streams.js";
import type { RequestBody } from "./transport.js";

export interface Upload {
  readonly init: { readonly body?: BodyInit; readonly duplex?: "half" };
  readonly headers: Readonly<Record<string, string>>;
  /** Whether more of it has been sent since the last call. */
  isMoving?(): boolean;
}

/** The slowest line that a body is waited for on, where its progress cannot be seen. In bytes a millisecond. */
const SLOWEST_RATE = 10;

export function inBrowser(): boolean {
  return "document" in globalThis || "importScripts" in globalThis;
}

export async function uploadOf(body: RequestBody | undefined): Promise<Upload> {
  if (body === undefined) return { init: {}, headers: {} };
  if (ArrayBuffer.isView(body)) return heldUpload(unshared(body));
  // Browsers stream a request only over HTTP/2, if at all.
  if (inBrowser()) return heldUpload(await collect(body.chunks()));
  let hasMoved = false;
  const chunks = async function* (): AsyncGenerator<Uint8Array> {
    for await (const chunk of body.chunks()) {
      hasMoved = true;
      yield chunk;
    }
  };
  return {
    init: { body: toReadableStream(chunks()), duplex: "half" },
    headers: { "Content-Length": String(body.size) },
    isMoving(): boolean {
      const moved = hasMoved;
      hasMoved = false;
      return moved;
    },
  };
}

function heldUpload(body: Bytes): Upload {
  const due = Date.now() + body.length / SLOWEST_RATE;
  return { init: { body }, headers: {}, isMoving: (): boolean => body.length > 2 ** 16 && Date.now() < due };
}
