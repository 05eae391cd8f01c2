import type { DiffFile } from "../../diff/file-pair.js";
import { type Awaitable, once } from "../../lib/async.js";
import type { Repo } from "../../repo/repo.js";
import { AttributeLookup } from "../rules/attribute-lookup.js";
import type { AttributeFile } from "../rules/attributes.js";
import { Pathspec } from "../rules/pathspec.js";
import { slashedPath, WorkTree } from "../work-tree.js";
import type { DiffOptions } from "./options.js";

/** What the steps of one diff share, and its changes after it. */
export class DiffScope {
  readonly pathspec: Pathspec;
  /** As in git, those of the working tree count whatever is compared, and a bare repository has only its own files. */
  readonly attributes: AttributeLookup;
  /** Opened on first use: a list of what differs between two trees has no need of the index. */
  readonly workTree: () => Promise<WorkTree> = once(() => WorkTree.open(this.repo));

  constructor(
    readonly repo: Repo,
    readonly options: DiffOptions,
  ) {
    this.pathspec = new Pathspec(repo, options.paths, options.subfolder, true);
    const read = async (name: string): Promise<AttributeFile> =>
      repo.workTree === null ? { name, bytes: undefined } : (await this.workTree()).ruleFile(name, () => true);
    this.attributes = new AttributeLookup(repo, read, this.pathspec.attributeNames);
  }

  selects(file: DiffFile): Awaitable<boolean> {
    const { pathspec } = this;
    if (pathspec.attributeNames.length === 0) return pathspec.selects(slashedPath(file));
    return this.attributes
      .of(file.path)
      .then((attributes) => pathspec.selects(slashedPath(file), false, { attributes, mode: file.mode }));
  }
}
