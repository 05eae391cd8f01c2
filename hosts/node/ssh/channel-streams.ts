// What both SSH clients need of Node's streams.

import type { Readable, Writable } from "node:stream";

/** A stream that breaks simply ends here, since the exit status tells why. */
export function readerOf(stream: Readable): () => Promise<Uint8Array | undefined> {
  // Without a listener, Node throws away the unread output of a child that has exited.
  stream.on("readable", () => {}).on("error", () => {});
  const chunks: AsyncIterator<Uint8Array> = stream.iterator({ destroyOnReturn: false });
  return () =>
    chunks.next().then(
      ({ value }) => value,
      () => undefined,
    );
}

export function writeTo(stream: Writable, data: Uint8Array): Promise<void> {
  return new Promise((written) => stream.write(data, () => written()));
}

/** Whether `work` is over within so many milliseconds. */
export function endsWithin(milliseconds: number, work: Promise<unknown>): Promise<boolean> {
  return new Promise((resolve) => {
    const timer = setTimeout(resolve, milliseconds, false);
    void work.then(() => {
      clearTimeout(timer);
      resolve(true);
    });
  });
}

/** How many milliseconds a program gets to end by itself, once its input has. */
export const GRACE = 200;
