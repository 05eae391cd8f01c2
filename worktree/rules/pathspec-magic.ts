// What a pathspec says before its pattern: https://git-scm.com/docs/gitglossary#def_pathspec
import { parseBoolean } from "../../lib/config/config.js";
import { GitError } from "../../lib/errors.js";
import type { AttributeLine } from "./attribute-syntax.js";

export interface MagicPathspec {
  /** The long names, those that the environment turns on included. */
  readonly magic: ReadonlySet<string>;
  /** What `attr:` asks of a path. `null` stands for unspecified. */
  readonly attributes: AttributeLine["attributes"];
  readonly pattern: string;
}

type Environment = Readonly<Record<string, string | undefined>>;

const MAGIC = ["top", "literal", "icase", "glob", "exclude", "attr"];
const SIGNS: Record<string, string> = { "/": "top", "!": "exclude", "^": "exclude" };
/** Git keeps the other signs of the short form for magic to come. */
const SYNTAX = /^:(?:\(((?:\\.|[^\\)])*)\)|(?!\()([!"#%&',/;<=>@^_`~-]*):?)(.*)$/s;
const REQUIREMENT = /^(?:([!-])(?!-)([\w.-]+)|(?!-)([\w.-]+)(?:=((?:\\?[\w,-])*))?)$/;

export function readMagic(text: string, env: Environment | undefined): MagicPathspec {
  const isOn = (name: string): boolean => parseBoolean(env?.[`GIT_${name}_PATHSPECS`] ?? "") ?? false;
  if (text === "") throw invalid(text, "is empty; '.' means everything");
  const hasMagic = text.startsWith(":") && !isOn("LITERAL");
  const [, long, short = "", pattern] = hasMagic ? (SYNTAX.exec(text) ?? []) : ["", "", "", text];
  if (pattern === undefined) throw invalid(text, "lacks a ')'");
  const words = long?.match(/(?:\\.|[^,])+/gs) ?? [...short].map((sign) => SIGNS[sign] ?? sign);
  const magic = new Set(words.map((word) => (word.startsWith("attr:") ? "attr" : word)));
  const unknown = [...magic].find((word) => !MAGIC.includes(word));
  if (unknown) throw invalid(text, `uses the magic '${unknown}', which is not supported`);
  if (magic.has("glob") && magic.has("literal")) throw invalid(text, "cannot be both glob and literal");
  if (isOn("LITERAL") || (isOn("NOGLOB") && !magic.has("glob"))) magic.add("literal");
  if (isOn("GLOB") && !magic.has("literal")) magic.add("glob");
  if (isOn("ICASE")) magic.add("icase");
  return { magic, attributes: readRequirements(text, words), pattern };
}

function readRequirements(text: string, words: readonly string[]): AttributeLine["attributes"] {
  const [word, second] = words.filter((each) => each.startsWith("attr:"));
  if (word === undefined) return [];
  const requirements = word.slice("attr:".length).match(/[^ ]+/g);
  if (second || !requirements) throw invalid(text, "must have one 'attr:', which names an attribute");
  return requirements.map((requirement) => {
    const [found, sign, signedName, name, value] = REQUIREMENT.exec(requirement) ?? [];
    if (!found) throw invalid(text, `asks for '${requirement}', which is no valid attribute`);
    return sign ? [signedName, sign === "-" ? false : null] : [name, value?.replaceAll("\\", "") ?? true];
  });
}

function invalid(text: string, reason: string): GitError {
  return new GitError("INVALID_ARGUMENT", `the pathspec '${text}' ${reason}`);
}
