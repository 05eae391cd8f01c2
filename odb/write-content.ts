import { writing } from "../lib/fs/lock-file.js";
import { dirname } from "../lib/fs/path.js";
import { enforce } from "../lib/limits.js";
import type { Piece } from "./backend.js";
import { compressContent } from "./compress-content.js";
import { type Content, hold } from "./content.js";
import { loosePath } from "./loose/loose-backend.js";
import type { ObjectDatabase } from "./object-database.js";
import { formatObjectHeader } from "./objects/object.js";
import { destinationOf, isStored, LOOSE_LEVEL, writeObject } from "./write-object.js";

/** Stores a blob. One that comes in pieces is read once and never held, unless a backend has to be handed all of it. */
export async function writeContent(store: ObjectDatabase, content: Content): Promise<string> {
  if ("data" in content) return writeObject(store, "blob", content.data);
  const { host, format } = store;
  const target = destinationOf(store);
  if (typeof target !== "string") {
    enforce(host.limits, "maxObjectSize", content.size, "the size of a blob for a backend");
    return writeObject(store, "blob", await hold(content));
  }
  const header = formatObjectHeader("blob", content.size);
  const hasher = host.codec.createHasher(format);
  const pieces = async function* (): AsyncGenerator<Piece> {
    hasher.update(header);
    yield { data: header };
    for await (const { data } of content.pieces()) {
      hasher.update(data);
      yield { data };
    }
  };
  return writing(host, async (pending) => {
    const file = await pending.temporary(target, true);
    const whole = { size: header.length + content.size, pieces };
    for await (const chunk of compressContent(host.codec, whole, LOOSE_LEVEL)) await file.write(chunk);
    const id = hasher.digest();
    if (await isStored(store, id)) return id;
    await pending.fs.makeDirectory(dirname(loosePath(target, id)));
    await file.moveTo(loosePath(target, id));
    return id;
  });
}
