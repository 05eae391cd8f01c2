export declare function toReadableStream(source: AsyncIterable<Uint8Array>): ReadableStream<Uint8Array>;
export type ByteSource = Uint8Array | Blob | ReadableStream<Uint8Array> | AsyncIterable<Uint8Array>;
export declare function chunksOf(source: ByteSource): AsyncGenerator<Uint8Array>;
