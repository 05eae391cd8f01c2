import { checkBytes, wrongArgument } from "./arguments.js";

/** A web stream that pulls one chunk at a time, so that a slow reader holds the source back. Cancelling ends the source. */
export function toReadableStream(source: AsyncIterable<Uint8Array>): ReadableStream<Uint8Array> {
  const chunks = source[Symbol.asyncIterator]();
  return new ReadableStream<Uint8Array>(
    {
      async pull(controller: ReadableStreamDefaultController<Uint8Array>): Promise<void> {
        const next = await chunks.next();
        if (next.done) controller.close();
        else controller.enqueue(next.value);
      },
      async cancel(): Promise<void> {
        await chunks.return?.();
      },
    },
    { highWaterMark: 0 },
  );
}

/** Bytes from a caller: all at once, or as they come. */
export type ByteSource = Uint8Array | Blob | ReadableStream<Uint8Array> | AsyncIterable<Uint8Array>;

/** A caller's bytes, which from JavaScript may be anything, such as a stream that was told to give text. */
export async function* chunksOf(source: ByteSource): AsyncGenerator<Uint8Array> {
  const readable = [Symbol.asyncIterator, "stream", "getReader"].some((key) => key in Object(source));
  if (!readable && !ArrayBuffer.isView(source))
    throw wrongArgument("the bytes", "a Uint8Array, a Blob or a stream", source);
  for await (const chunk of uncheckedChunks(source)) {
    checkBytes("each chunk of the bytes", chunk);
    yield chunk;
  }
}

async function* uncheckedChunks(source: ByteSource): AsyncGenerator<Uint8Array> {
  if (ArrayBuffer.isView(source)) return yield source;
  if (Symbol.asyncIterator in source) return yield* source;
  // Safari cannot iterate a stream.
  const reader = ("stream" in source ? source.stream() : source).getReader();
  try {
    for (let next = await reader.read(); !next.done; next = await reader.read()) yield next.value;
  } finally {
    await reader.cancel();
  }
}
