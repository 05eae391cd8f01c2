// What reading tolerates and `git fsck` reports: https://git-scm.com/docs/git-fsck#_fsck_messages
import { Mode } from "../../lib/file-mode.js";
import { whyUnsafe } from "../../lib/fs/safe-names.js";
import type { ObjectFormat } from "../../lib/object-id.js";
import { parseCommit } from "../../odb/objects/commit.js";
import type { GitObject, ObjectType } from "../../odb/objects/object.js";
import type { HeaderField } from "../../odb/objects/object-text.js";
import { parseTag } from "../../odb/objects/tag.js";
import { compareTreeEntries, parseTree, type TreeEntry } from "../../odb/objects/tree.js";
import type { FsckFinding } from "./findings.js";

export type Flaw = readonly [severity: FsckFinding["severity"], message: string];

/** An object that another one names, and the type that it must have. */
export type Link = readonly [id: string, type: ObjectType];

/** The parents that count for a commit of a shallow clone, or of `info/grafts`. */
export type Grafts = ReadonlyMap<string, readonly string[]>;

const IDENTITY = /^[^<>\n]* <[^<>\n]*> (?:0|[1-9]\d{0,18}) [+-]\d{4}$/;

/** What an object refers to. A submodule's commit is in another repository, and is left out. */
export function linksOf({ type, data }: GitObject, format: ObjectFormat): Link[] {
  if (type === "tree") {
    return parseTree(data, format)
      .filter(({ mode }) => mode !== Mode.gitlink)
      .map(({ id, mode }) => [id, mode === Mode.tree ? "tree" : "blob"]);
  }
  if (type === "commit") {
    const { tree, parents } = parseCommit(data, format);
    return [[tree, "tree"], ...parents.map((id): Link => [id, "commit"])];
  }
  const tag = type === "tag" && parseTag(data, format);
  return tag ? [[tag.object, tag.type]] : [];
}

/** A commit's links as git follows them, where it has been given other parents. */
export function grafted(links: Link[], parents: readonly string[] | undefined): Link[] {
  if (!parents) return links;
  return [...links.filter(([, type]) => type !== "commit"), ...parents.map((id): Link => [id, "commit"])];
}

/** Throws if the object cannot be parsed at all. */
export function flawsOf({ type, data }: GitObject, format: ObjectFormat): Flaw[] {
  if (type === "tree") return treeFlaws(parseTree(data, format));
  if (type === "commit") {
    const { headers, parents } = parseCommit(data, format);
    const [author, committer] = headers.slice(1 + parents.length);
    if (committer?.[0] === "author") return [["error", "it has several authors"]];
    return [...identityFlaws(author, "author"), ...identityFlaws(committer, "committer")];
  }
  if (type === "blob") return [];
  const tagger = parseTag(data, format).headers.at(3);
  return tagger?.[0] === "tagger" ? identityFlaws(tagger, "tagger") : [["warning", "it has no tagger"]];
}

function identityFlaws(header: HeaderField | undefined, role: string): Flaw[] {
  if (header?.[0] !== role) return [["error", `its ${role} line is missing`]];
  return IDENTITY.test(header[1] ?? "")
    ? []
    : [["error", `its ${role} line is not a name, an <email>, a time and a zone`]];
}

function treeFlaws(entries: readonly TreeEntry[]): Flaw[] {
  const flaws: Flaw[] = [];
  const names = new Set<string>();
  entries.forEach((entry, n) => {
    const { name, id, storedMode } = entry;
    const unsafe = whyUnsafe(name);
    if (unsafe) flaws.push(["error", `the name '${name}' is unsafe: ${unsafe}`]);
    if (names.has(name)) flaws.push(["error", `it holds '${name}' twice`]);
    else if (n > 0 && compareTreeEntries(entries[n - 1], entry) > 0) flaws.push(["error", `'${name}' is out of order`]);
    if (storedMode !== undefined) flaws.push(["warning", `'${name}' has the odd mode ${storedMode}`]);
    if (/^0+$/.test(id)) flaws.push(["warning", `'${name}' has an id of zeros`]);
    names.add(name);
  });
  return flaws;
}
