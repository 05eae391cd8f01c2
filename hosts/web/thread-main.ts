// What a Web Worker runs. The build bundles it on its own.
import { portableCodec } from "../../lib/codec/portable-codec.js";
import { performer, type Task } from "../threads/tasks.js";

const perform = performer(portableCodec);

addEventListener("message", ({ data: task }: MessageEvent<Task>) => {
  perform(task);
  postMessage(task, { transfer: [task.bytes.buffer] });
});
