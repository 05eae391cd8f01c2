import type { Parcel, Threads } from "../../lib/codec/threads.js";
import { IDLE_MILLISECONDS, type Line, type Listener, ThreadPool } from "../threads/thread-pool.js";
import { IS_NODE } from "./reused-zlib.js";
import { THREAD_SCRIPT } from "./thread-script.js";

const pools = new Map<boolean, Threads>();

/** The process's threads for one of the two codecs. */
export function nodeThreads(isPortable: boolean): Threads | undefined {
  const script = THREAD_SCRIPT;
  if (!IS_NODE || !script) return undefined;
  const host = {
    cores: (): number => process.getBuiltinModule("node:os").availableParallelism(),
    start: (listener: Listener): Line => startThread(script, isPortable, listener),
  };
  if (!pools.has(isPortable)) pools.set(isPortable, new ThreadPool(host));
  return pools.get(isPortable);
}

export function startThread(script: string, isPortable: boolean, { onParcel, onEnd }: Listener): Line {
  const { MessageChannel, Worker, receiveMessageOnPort } = process.getBuiltinModule("node:worker_threads");
  // The global timers may be a test environment's, which lack `unref` or never fire.
  const { clearTimeout, setTimeout } = process.getBuiltinModule("node:timers");
  const { port1: port, port2 } = new MessageChannel();
  const worker = new Worker(script, {
    eval: true,
    execArgv: [],
    env: {},
    workerData: { port: port2, isPortable },
    transferList: [port2],
    resourceLimits: { maxYoungGenerationSizeMb: 2 },
  });
  let idle: NodeJS.Timeout | undefined;
  worker.on("error", () => onEnd(true)).on("exit", () => onEnd(false));
  port.on("message", onParcel).unref();
  return {
    send(parcel: Parcel): void {
      clearTimeout(idle);
      worker.ref();
      port.postMessage(parcel, [parcel.bytes.buffer]);
    },
    poll(): void {
      for (let next = receiveMessageOnPort(port); next; next = receiveMessageOnPort(port)) onParcel(next.message);
    },
    rest(): void {
      worker.unref();
      idle = setTimeout(() => {
        onEnd(false);
        void worker.terminate();
      }, IDLE_MILLISECONDS).unref();
    },
  };
}
