import { parseBoolean } from "../../lib/config/config.js";
import { parsing } from "../../lib/errors.js";
import { basename } from "../../lib/fs/path.js";
import { checkParts } from "../../lib/limits.js";
import { bomLength, detectUtf16 } from "../../lib/syntax/saved-text.js";
import { readOuterFile, systemFiles } from "../../repo/config-levels.js";
import type { Repo } from "../../repo/repo.js";
import { type AttributeLine, type AttributeValue, parseAttributes } from "./attribute-syntax.js";
import { type PathMatcher, pathMatcher } from "./path-pattern.js";
import { type RuleFile, readInfoRules, readUserRules, warnOfMisreading } from "./rule-files.js";

/** The attributes of one path. */
export type Attributes = ReadonlyMap<string, AttributeValue>;

/** `inTree` marks a blob, in which git does not skip a byte-order mark. */
export type AttributeFile = RuleFile & { readonly inTree?: boolean };

interface Rule {
  /** Where its file is: "" or a path that ends in a slash. */
  readonly folder: string;
  readonly pattern: string;
  readonly matches: PathMatcher;
  readonly attributes: AttributeLine["attributes"];
}

export const ATTRIBUTES_FILE = ".gitattributes";
const NO_ATTRIBUTES: Attributes = new Map();
/** The attributes that gitbale acts on. A line that sets only others is never matched. */
const USED = /^(?:export-ignore|export-subst|text|crlf|eol|ident|filter|working-tree-encoding|diff)$/;
const MOST_COMBINED = 64;
/** Git ignores a larger file. */
const LARGEST_FILE = 100 * 2 ** 20;

/** The attribute rules in force in one folder: https://git-scm.com/docs/gitattributes */
export class AttributeRules {
  /** The strongest first. */
  readonly #all: readonly Rule[];
  /** Paths that match the same rules share one result. The key is the numbers of those rules. */
  readonly #combined = new Map<string, Attributes>();

  private constructor(
    private readonly repo: Repo,
    private readonly macros: ReadonlyMap<string, AttributeLine["attributes"]>,
    /** Attributes to find beside those that gitbale acts on. */
    private readonly wanted: readonly string[],
    /** From `info/attributes`, which outranks every folder's. The strongest first. */
    private readonly local: readonly Rule[] = [],
    /** The strongest first. */
    private readonly rules: readonly Rule[] = [],
  ) {
    this.#all = local.concat(rules);
  }

  /** The rules at the root, from its own file and, with `outer`, from the system's, the user's and `info/attributes`. */
  static async root(
    repo: Repo,
    file: AttributeFile,
    outer: boolean,
    wanted: readonly string[],
  ): Promise<AttributeRules> {
    const { env } = repo.context;
    const readsSystem = outer && env && !parseBoolean(env.GIT_ATTR_NOSYSTEM ?? "");
    const system: RuleFile[] = [];
    for (const name of readsSystem ? systemFiles(repo.context, "gitattributes") : [])
      system.push({ name, bytes: await readOuterFile(repo.context, name) });
    const user = outer ? [...system, await readUserRules(repo, "core.attributesFile", "attributes")] : [];
    const lines = [...user, file].flatMap((each) => readLines(repo, each));
    const localLines = outer ? readLines(repo, await readInfoRules(repo, "attributes")) : [];
    const macros = new Map<string, AttributeLine["attributes"]>([
      [
        "binary",
        [
          ["diff", false],
          ["merge", false],
          ["text", false],
        ],
      ],
    ]);
    for (const { isMacro, pattern, attributes } of [...lines, ...localLines])
      if (isMacro) macros.set(pattern, attributes);
    const bare = new AttributeRules(repo, macros, wanted);
    return new AttributeRules(repo, macros, wanted, bare.#compile("", localLines), bare.#compile("", lines));
  }

  /** These rules and, above them, those of the file in `folder`. */
  with(folder: string, file: AttributeFile): AttributeRules {
    const lines = readLines(this.repo, file);
    if (lines.length === 0) return this;
    checkParts(this.rules.length + lines.length, "attribute rules in force");
    if (lines.some(({ isMacro }) => isMacro)) {
      this.repo.context.warn("IGNORED_RULE", "ignoring macros, which only a top-level file may define", [file.name]);
    }
    return new AttributeRules(
      this.repo,
      this.macros,
      this.wanted,
      this.local,
      this.#compile(folder, lines).concat(this.rules),
    );
  }

  of(path: string, isFolder = false, name: string = basename(path)): Attributes {
    const all = this.#all;
    let key = "";
    for (let n = 0; n < all.length; n++)
      if (all[n].matches(path.slice(all[n].folder.length), name, isFolder)) key += ` ${n}`;
    if (key === "") return NO_ATTRIBUTES;
    const known = this.#combined.get(key);
    if (known) return known;
    const attributes = this.#combine(
      key
        .slice(1)
        .split(" ")
        .map((n) => all[Number(n)]),
    );
    if (this.#combined.size >= MOST_COMBINED) this.#combined.clear();
    this.#combined.set(key, attributes);
    return attributes;
  }

  /** Each starts from the root. */
  patternsThatSet(name: string): string[] {
    return this.#all
      .filter((rule) => this.#combine([rule]).get(name) === true)
      .map(({ folder, pattern }) => folder + pattern.replace(/^\//, ""));
  }

  /** The last word on a line is the strongest, and a macro that is set stands for its words in that place. */
  #combine(matched: readonly Rule[]): Attributes {
    const found = new Map<string, AttributeValue>();
    const pending = matched.toReversed().flatMap(({ attributes }) => attributes);
    for (let next = pending.pop(); next; next = pending.pop()) {
      const [name, value] = next;
      if (found.has(name)) continue;
      found.set(name, value);
      if (value === true) pending.push(...(this.macros.get(name) ?? []));
    }
    for (const name of found.keys()) if (!this.#isUsed(name)) found.delete(name);
    return found.size > 0 ? found : NO_ATTRIBUTES;
  }

  #isUsed(name: string): boolean {
    return USED.test(name) || this.wanted.includes(name);
  }

  #compile(folder: string, lines: readonly AttributeLine[]): Rule[] {
    const ignoreCase = this.repo.config.getBoolean("core.ignoreCase") ?? false;
    return lines
      .filter(
        ({ isMacro, attributes }) =>
          !isMacro && attributes.some(([name]) => this.#isUsed(name) || this.macros.has(name)),
      )
      .map(({ pattern, attributes }) => ({ folder, pattern, matches: pathMatcher(pattern, ignoreCase), attributes }))
      .reverse();
  }
}

/** A file that git misreads is misread in the same way, since the archive must be git's, but never silently. */
function readLines(repo: Repo, { name, bytes, inTree }: AttributeFile): readonly AttributeLine[] {
  const { warn } = repo.context;
  if (!bytes) return [];
  if (bytes.length >= LARGEST_FILE) {
    warn("IGNORED_RULE", "ignoring an attributes file of 100 MiB or more", [name]);
    return [];
  }
  const bom = bomLength(bytes);
  if (detectUtf16(bytes)) {
    warn("FILE_ENCODING", "an attributes file in UTF-16 has no effect, as in git; save it as UTF-8", [name]);
  } else if (bom && inTree) {
    warn("FILE_ENCODING", "a byte-order mark disables the first line of a committed attributes file, as in git", [
      name,
    ]);
  }
  const { lines, ignored } = parsing(name, () => parseAttributes(inTree ? bytes : bytes.subarray(bom)));
  if (!detectUtf16(bytes)) warnOfMisreading(repo, name, bytes, lines);
  if (ignored.length > 0)
    warn("IGNORED_RULE", `ignoring a line at byte ${ignored[0].offset} (${ignored[0].reason})`, [name]);
  return lines;
}
