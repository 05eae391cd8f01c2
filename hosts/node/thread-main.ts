// What a thread runs. The build bundles it on its own.
import { type MessagePort, workerData } from "node:worker_threads";
import { portableCodec } from "../../lib/codec/portable-codec.js";
import { performer, type Task } from "../threads/tasks.js";
import { nodeCodec } from "./node-codec.js";

const { port, isPortable } = workerData as { port: MessagePort; isPortable: boolean };
const perform = performer(isPortable ? portableCodec : nodeCodec);

port.on("message", (task: Task) => {
  perform(task);
  port.postMessage(task, [task.bytes.buffer]);
});
