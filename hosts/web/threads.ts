import { portableCodec } from "../../lib/codec/portable-codec.js";
import type { Parcel } from "../../lib/codec/threads.js";
import type { Platform, Workers } from "../../repo/context.js";
import { IDLE_MILLISECONDS, type Line, type Listener, ThreadPool } from "../threads/thread-pool.js";
import { THREAD_SCRIPT } from "./thread-script.js";

let pool: ThreadPool | undefined;
let scriptUrl: string | undefined;

/**
 * For the option `workers`: large jobs are shared with Web Workers, which start from a `blob:` URL and end when they are
 * idle. Where a runtime or a policy allows none, the calling thread does it all. The output is the same either way.
 */
export function webWorkers(): Workers {
  pool ??= new ThreadPool({ cores: (): number => globalThis.navigator?.hardwareConcurrency ?? 1, start: startWorker });
  // The calling thread has to give the bytes that the workers give.
  const platform: Platform = { codec: portableCodec, threads: THREAD_SCRIPT ? pool : undefined };
  return { platform };
}

function startWorker({ onParcel, onEnd }: Listener): Line {
  scriptUrl ??= URL.createObjectURL(new Blob([THREAD_SCRIPT ?? ""], { type: "text/javascript" }));
  const worker = new Worker(scriptUrl, { type: "module" });
  let idle: ReturnType<typeof setTimeout> | undefined;
  const end = (failed: boolean): void => {
    worker.terminate();
    onEnd(failed);
  };
  worker.onmessage = ({ data }: MessageEvent<Parcel>): void => onParcel(data);
  worker.onerror = (event: ErrorEvent): void => {
    // Its work is done again, so it is no error of the page's.
    event.preventDefault();
    end(true);
  };
  return {
    send(parcel: Parcel): void {
      clearTimeout(idle);
      worker.postMessage(parcel, [parcel.bytes.buffer]);
    },
    rest(): void {
      idle = setTimeout(end, IDLE_MILLISECONDS, false);
    },
  };
}
