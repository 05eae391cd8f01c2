import type { Repo } from "../repo/repo.js";
import { assemble } from "./archive.js";
import type { Archive } from "./archive-output.js";
import type { SnapshotOptions } from "./options.js";
import { snapshotSource } from "./sources/snapshot-source.js";

export async function snapshot(repo: Repo, options: SnapshotOptions = {}): Promise<Archive> {
  return assemble(repo, options, (view) => snapshotSource(view, options), await repo.refs.resolve("HEAD"));
}
