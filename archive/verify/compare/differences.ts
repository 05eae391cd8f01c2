import { Mode } from "../../../lib/file-mode.js";
import { folderOf } from "../../../lib/fs/path.js";
import { compareText } from "../../../lib/text.js";
import type { Member } from "../listing.js";
import type { ChangeReason, Substitution, VerifyResult } from "../report.js";
import type { Allowances } from "./allowances.js";
import type { CommitFiles } from "./commit-files.js";
import { explain } from "./reasons.js";

/** By path, without a folder's final slash. */
export type Members = ReadonlyMap<string, Omit<Member, "path">>;

export interface Comparison {
  /** The archive's members, by their whole names. */
  readonly found: Members;
  readonly committed: CommitFiles;
  readonly prefix: string;
  readonly allowances: Allowances;
  /** Whether an added member, given by its whole name, could be accepted. */
  isHarmless(name: string): boolean;
}

/** A path that is added, missing or changed, with what each side has there. */
export interface Failure {
  readonly path: string;
  readonly wanted?: Omit<Member, "path">;
  readonly member?: Omit<Member, "path">;
}

type PathList = "added" | "missing" | "changed" | "tolerated" | "expected" | "omitted";
export type Differences = Pick<VerifyResult, PathList | "reasons" | "substitutions"> & {
  readonly failures: readonly Failure[];
};

/** Spellings that extract to one place, such as "./a" and "a", are one name. The last one wins, as in tar. */
export function byName(members: readonly Member[], problems: string[]): Members {
  const found = new Map<string, Member>();
  for (const member of members) {
    const name = plainFolders(`${member.path}/`).slice(0, -1);
    if (found.has(name)) problems.push(`${name} is in the archive more than once`);
    if (member.mode !== Mode.tree && /\/\.?$/.test(member.path))
      problems.push(`${member.path} is named as a folder, but is none`);
    found.set(name, member);
  }
  return found;
}

/** Drops each "./" and repeated slash. What follows the last slash stays, since in a prefix it only starts a name. */
export function plainFolders(path: string): string {
  return path.replace(/\/+/g, "/").replace(/(?<=^|\/)\.\//g, "");
}

export function filesOf(members: Members): string[] {
  return [...members].filter(([, { mode }]) => mode !== Mode.tree).map(([path]) => path);
}

/** Many tools write no entries for folders, so a missing folder is no difference. With `only`, other files are passed over. */
export async function compare(comparison: Comparison, only?: ReadonlySet<string>): Promise<Differences> {
  const { found, committed, prefix, allowances, isHarmless } = comparison;
  const lists: Record<PathList, string[]> = {
    added: [],
    missing: [],
    changed: [],
    tolerated: [],
    expected: [],
    omitted: [],
  };
  const reasons: [string, readonly ChangeReason[]][] = [];
  const substitutions: Substitution[] = [];
  const occupied = new Set([...found.keys()].map(folderOf));
  const failures: Failure[] = [];
  const note = (sides: Failure, failing: PathList, passing: PathList | false): void => {
    lists[passing || failing].push(sides.path);
    if (!passing) failures.push(sides);
  };
  for (const [name, member] of found) {
    const isFolder = member.mode === Mode.tree;
    const path = name.startsWith(prefix) ? name.slice(prefix.length) : undefined;
    if (only && !isFolder && !only.has(path ?? name)) continue;
    const wanted = path === undefined ? undefined : committed.byPath.get(path);
    if (path !== undefined && wanted) {
      if (wanted.mode === member.mode && (isFolder || wanted.digest === member.digest)) continue;
      await committed.pace();
      const why = await explain(path, member, wanted, committed);
      note({ path, wanted, member }, "changed", allowances.tolerates(path, why) && "tolerated");
      reasons.push([path, why.reasons]);
      for (const each of why.substitutions) substitutions.push(each);
    } else if (!isFolder || (name !== "" && !occupied.has(name) && !prefix.startsWith(`${name}/`))) {
      const shown = (path ?? name) + (isFolder ? "/" : "");
      const isExpected = path !== undefined && allowances.expects(shown, () => isHarmless(name));
      note({ path: shown, member }, "added", isExpected && "expected");
    }
  }
  for (const [path, wanted] of committed.byPath) {
    if (wanted.mode === Mode.tree || found.has(prefix + path)) continue;
    note({ path, wanted }, "missing", allowances.mayLack(path) && "omitted");
  }
  for (const paths of Object.values(lists)) paths.sort(compareText);
  return {
    ...lists,
    failures: failures.sort((a, b) => compareText(a.path, b.path)),
    reasons: Object.fromEntries(reasons.sort(([a], [b]) => compareText(a, b))),
    substitutions: substitutions.sort((a, b) => compareText(a.path, b.path)),
  };
}
