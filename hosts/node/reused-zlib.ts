// `zlib.inflateSync` builds a stream and a native context for each call, which costs ten times what inflating a small
// object does. Node has no public way to reuse one synchronously, so this drives a stream's handle directly. Wherever
// that handle is not as expected, or anything at all goes wrong, the caller falls back on the public function.
import * as zlib from "node:zlib";

interface Internals {
  _handle?: {
    reset?(): void;
    writeSync?(
      flush: number,
      input: Uint8Array,
      inputAt: number,
      inputLength: number,
      output: Uint8Array,
      outputAt: number,
      outputLength: number,
    ): void;
  } | null;
  /** After a call: the room left in the output, and the input not taken. */
  _writeState?: Uint32Array;
}

/** Other runtimes imitate `node:zlib`, but not what is behind it. */
const IS_NODE = !("deno" in process.versions || "bun" in process.versions);

export class ReusedZlib {
  #stream: (zlib.Inflate & Internals) | undefined;
  /** How much input the last successful `run` took. */
  used = 0;

  constructor(private readonly create: () => zlib.Inflate | zlib.DeflateRaw) {}

  /** Processes one whole stream into fewer than `room` bytes. `undefined` if that did not work out. */
  run(input: Uint8Array, room: number): Uint8Array | undefined {
    if (!IS_NODE || Math.max(input.length, room) >= 2 ** 30) return undefined;
    this.#stream ??= this.create().on("error", () => {});
    const { _handle: handle, _writeState: state } = this.#stream;
    if (!handle?.reset || !handle.writeSync || !state) return undefined;
    const output = Buffer.allocUnsafe(room);
    handle.writeSync(zlib.constants.Z_FINISH, input, 0, input.length, output, 0, room);
    if (this.#stream.destroyed || state[0] === 0) {
      this.#stream.destroy();
      this.#stream = undefined;
      return undefined;
    }
    handle.reset();
    this.used = input.length - state[1];
    return new Uint8Array(output.buffer, output.byteOffset, room - state[0]);
  }
}
