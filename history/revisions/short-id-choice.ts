// Which object a short id means when several start with it.
import { GitError, hasCode } from "../../lib/errors.js";
import { nameSome } from "../../lib/warnings.js";
import { peelTags } from "../../odb/peel.js";
import type { Repo } from "../../repo/repo.js";
import { shortId } from "./short-id.js";

const KINDS = ["none", "commit", "committish", "tree", "treeish", "blob"] as const;

/** The kind of object that settles an ambiguous short id, by the names of `core.disambiguate`. */
export type Wanted = (typeof KINDS)[number];

/** The one of `ids` that is of the wanted kind. Where the revision wants none, `core.disambiguate` names it. */
export async function chooseAmong(
  repo: Repo,
  prefix: string,
  ids: readonly string[],
  wanted: Wanted = configuredKind(repo),
): Promise<string> {
  const fitting: string[] = [];
  for (const id of ids) if (await isOfKind(repo, id, wanted)) fitting.push(id);
  if (fitting.length === 1) return fitting[0];
  const labels: string[] = [];
  for (const id of ids) labels.push(`${await shortId(repo, id)} (${(await repo.objects.header(id)).type})`);
  throw new GitError("AMBIGUOUS_REVISION", `the short id '${prefix}' is ambiguous: it could be ${nameSome(labels)}`);
}

function configuredKind({ config }: Repo): Wanted {
  const setting = config.get("core.disambiguate") ?? "none";
  const kind = KINDS.find((each) => each === setting.toLowerCase());
  if (kind) return kind;
  throw new GitError("BAD_CONFIG", `config value '${setting}' for core.disambiguate is not one of ${KINDS.join(", ")}`);
}

async function isOfKind(repo: Repo, id: string, wanted: Wanted): Promise<boolean> {
  if (wanted !== "committish" && wanted !== "treeish") return (await repo.objects.header(id)).type === wanted;
  try {
    const { type } = await peelTags(repo.objects, id);
    return type === "commit" || (type === "tree" && wanted === "treeish");
  } catch (error) {
    // An unreachable tag can outlive what it names.
    if (hasCode(error, "MISSING_OBJECT")) return false;
    throw error;
  }
}
