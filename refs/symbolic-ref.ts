import { GitError } from "../lib/errors.js";
import { writing } from "../lib/fs/lock-file.js";
import type { ReflogOptions } from "./files/ref-files.js";
import { checkReflogOptions, lockRef, logChange, makeRoom, refFile } from "./files/ref-files.js";
import type { RefDatabase } from "./ref-database.js";

export async function setSymbolicRef(
  refs: RefDatabase,
  name: string,
  target: string,
  options: ReflogOptions = {},
): Promise<void> {
  const { local } = refFile(refs, name);
  refFile(refs, target);
  checkReflogOptions(refs, options);
  if (local === "HEAD" && !target.startsWith("refs/")) {
    throw new GitError("INVALID_ARGUMENT", `HEAD can point only to a ref under refs/, not to ${target}`);
  }
  const passed = new Set<string>();
  const end = await refs.follow(target, passed);
  if (passed.add(end.name).has(name)) throw new GitError("INVALID_ARGUMENT", `${name} would lead to itself`);
  await makeRoom(refs, name);
  await writing(refs.host, async (pending) => {
    const lock = await lockRef(refs, pending, name, `ref: ${target}`);
    if (options.message && end.id) await logChange(refs, name, (await refs.follow(name)).id, end.id, options);
    await lock.commit();
  });
}
