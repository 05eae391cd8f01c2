// How a path's content is to be merged: https://git-scm.com/docs/gitattributes#_performing_a_three_way_merge
import { whyUnsafe } from "../../lib/fs/safe-names.js";
import type { Repo } from "../../repo/repo.js";
import { AttributeLookup } from "../../worktree/rules/attribute-lookup.js";
import type { AttributeReader } from "../../worktree/rules/attribute-source.js";
import type { AttributeFile } from "../../worktree/rules/attributes.js";
import { readWorkTreeRules } from "../../worktree/rules/rule-files.js";

export interface Driver {
  /** "custom" is a program, which is never run. */
  readonly method: "text" | "binary" | "union" | "ours" | "theirs" | "custom";
  readonly name: string;
  readonly markerSize: number;
}

const ATTRIBUTES = ["merge", "conflict-marker-size"];
const BUILT_IN = ["text", "binary", "union"] as const;
const DEFAULT_MARKER_SIZE = 7;
/** Git has no drivers of these names. These are the commands that people give it, and their effect is plain. */
const WELL_KNOWN = [
  { method: "ours", command: /^(?:(?:\/usr)?\/bin\/)?true$/ },
  { method: "theirs", command: /^(?:cp (?:-f )?%B %A|cat %B ?> ?%A)$/ },
] as const;

/** Like git, it reads the attributes of the working tree, or of the tree that `attr.tree` names. */
export class Drivers {
  readonly #attributes: AttributeLookup;

  constructor(
    private readonly repo: Repo,
    readLocal: AttributeReader = (name) => attributesOnDisk(repo, name),
  ) {
    this.#attributes = new AttributeLookup(repo, readLocal, ATTRIBUTES);
  }

  /** `isVirtual` for a merge of merge bases, which may have a driver of its own. */
  async of(path: string, isVirtual: boolean): Promise<Driver> {
    const { config } = this.repo;
    const attributes = await this.#attributes.of(path);
    const attribute = attributes.get("merge") ?? config.get("merge.default") ?? true;
    const named = typeof attribute === "string" ? attribute : attribute ? "text" : "binary";
    const name = (isVirtual && config.get(`merge.${named}.recursive`)) || named;
    const size = Number.parseInt(String(attributes.get("conflict-marker-size")), 10);
    return { method: this.#methodOf(name, path), name, markerSize: size > 0 ? size : DEFAULT_MARKER_SIZE };
  }

  #methodOf(name: string, path: string): Driver["method"] {
    const { config, context } = this.repo;
    const command = config.get(`merge.${name}.driver`);
    if (command !== undefined)
      return WELL_KNOWN.find((known) => known.method === name && known.command.test(command))?.method ?? "custom";
    if (config.subsections("merge").includes(name)) return "custom";
    const builtIn = BUILT_IN.find((known) => known === name);
    if (!builtIn) context.warn("IGNORED_RULE", `merging as text, since the config has no merge.${name}.driver`, [path]);
    return builtIn ?? "text";
  }
}

/** The path is from a tree, so it may be one that leads out of the working tree. */
export async function attributesOnDisk(repo: Repo, name: string): Promise<AttributeFile> {
  return name.split("/").some(whyUnsafe) ? { name, bytes: undefined } : readWorkTreeRules(repo, name);
}
