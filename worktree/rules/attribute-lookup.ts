import { once } from "../../lib/async.js";
import { below, folderOf } from "../../lib/fs/path.js";
import type { Repo } from "../../repo/repo.js";
import { type AttributeReader, attributeSource } from "./attribute-source.js";
import { ATTRIBUTES_FILE, AttributeRules, type Attributes } from "./attributes.js";

/** The attributes of a working tree's paths, asked for in any order. Each folder's file is read once. */
export class AttributeLookup {
  readonly #rules = new Map<string, AttributeRules>();
  readonly #source = once(() => attributeSource(this.repo, this.repo.context.env?.GIT_ATTR_SOURCE));

  constructor(
    private readonly repo: Repo,
    private readonly readLocal: AttributeReader,
    /** Attributes to find beside those that gitbale acts on. */
    private readonly wanted: readonly string[] = [],
  ) {}

  async of(path: string, isFolder = false): Promise<Attributes> {
    const folder = folderOf(path);
    return (this.#rules.get(folder) ?? (await this.#load(folder))).of(path, isFolder);
  }

  async #load(folder: string): Promise<AttributeRules> {
    // This wait comes first, so that deep folders do not fill the stack.
    const read = (await this.#source()) ?? this.readLocal;
    const parent = folderOf(folder);
    const above = folder === "" ? undefined : (this.#rules.get(parent) ?? (await this.#load(parent)));
    const file = await read(below(folder, ATTRIBUTES_FILE));
    const rules = above?.with(`${folder}/`, file) ?? (await AttributeRules.root(this.repo, file, true, this.wanted));
    this.#rules.set(folder, rules);
    return rules;
  }
}
