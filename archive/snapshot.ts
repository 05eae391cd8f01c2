import { checkCall } from "../repo/check-call.js";
import type { Repository } from "../repo/repository.js";
import { assemble } from "./archive.js";
import type { Archive } from "./archive-output.js";
import type { SnapshotOptions } from "./options.js";
import { snapshotSource } from "./sources/snapshot-source.js";

/** Archives the whole working tree as it is on disk, less what is ignored; or with `staged`, the index. */
export async function snapshot(repo: Repository, options: SnapshotOptions = {}): Promise<Archive> {
  checkCall(repo, options);
  return assemble(repo, options, (view) => snapshotSource(view, options), await repo.refs.resolve("HEAD"));
}
