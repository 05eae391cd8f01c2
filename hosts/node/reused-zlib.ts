// `zlib.inflateSync` builds a stream and a native context for each call, which costs ten times what inflating a small
// object does. Node has no public way to reuse one synchronously, so this drives a stream's handle directly. Wherever
// that handle is not as expected, or the data is invalid, the caller falls back on the public function.
import * as zlib from "node:zlib";

interface Handle {
  reset(): void;
  writeSync(
    flush: number,
    input: Uint8Array,
    at: number,
    length: number,
    output: Uint8Array,
    outputAt: number,
    room: number,
  ): void;
  onerror(message: string, status: number): void;
}

/** Other runtimes imitate `node:zlib`, but not what is behind it. */
export const IS_NODE: boolean = !("deno" in process.versions || "bun" in process.versions);
const { Z_OK, Z_BUF_ERROR, Z_FINISH } = zlib.constants;

export class ReusedZlib {
  /** How much input the last successful `run` took. */
  used = 0;
  readonly #handle: Handle | undefined;
  /** After a call: the room left in the output, and the input not taken. */
  readonly #state: Uint32Array;
  #status: number = Z_OK;

  constructor(stream: zlib.Inflate | zlib.DeflateRaw) {
    const { _handle: handle, _writeState: state } = stream as { _handle?: Partial<Handle>; _writeState?: Uint32Array };
    this.#state = state ?? new Uint32Array(2);
    if (!IS_NODE || !handle?.reset || !handle.writeSync || !handle.onerror || !state) return;
    this.#handle = handle as Handle;
    this.#handle.onerror = (_: string, status: number): void => {
      this.#status = status;
    };
  }

  /** Processes one whole stream into the start of `output`, without filling it. `undefined` if that did not work out. */
  run(input: Uint8Array, output: Uint8Array): Uint8Array | "truncated" | undefined {
    const handle = this.#handle;
    if (!handle || input.length >= 2 ** 31) return undefined;
    this.#status = Z_OK;
    handle.writeSync(Z_FINISH, input, 0, input.length, output, 0, output.length);
    handle.reset();
    if (this.#status !== Z_OK) return this.#status === Z_BUF_ERROR ? "truncated" : undefined;
    this.used = input.length - this.#state[1];
    return this.#state[0] === 0 ? undefined : output.subarray(0, output.length - this.#state[0]);
  }
}
