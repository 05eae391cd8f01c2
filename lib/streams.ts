import { checkBytes, wrongArgument } from "./arguments.js";
import { type Bytes, unshared } from "./bytes.js";

/** A web stream that pulls one chunk at a time, so that a slow reader holds the source back. Cancelling ends the source. */
export function toReadableStream(source: AsyncIterable<Uint8Array>): ReadableStream<Bytes> {
  const chunks = source[Symbol.asyncIterator]();
  return new ReadableStream<Bytes>(
    {
      async pull(controller: ReadableStreamDefaultController<Bytes>): Promise<void> {
        const next = await chunks.next();
        if (next.done) controller.close();
        else controller.enqueue(unshared(next.value));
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

/** How many bytes a source has, if it tells. A `Blob` is known by its shape: the runtime may have another, or none. */
export function knownSize(source: ByteSource): number | undefined {
  if (ArrayBuffer.isView(source)) return source.length;
  const { size, stream }: Partial<Blob> = Object(source);
  return typeof stream === "function" ? size : undefined;
}

/** A caller's bytes, which from JavaScript may be anything, such as a stream that was told to give text. */
export async function* chunksOf(source: ByteSource): AsyncGenerator<Uint8Array> {
  const readable = [Symbol.asyncIterator, "stream", "getReader"].some(
    (key) => typeof Object(source)[key] === "function",
  );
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
