import { compareText } from "../../lib/text.js";
import type { MergedTrees } from "../conflict.js";
import type { MergeRun } from "../merge-run.js";
import { followRenames } from "./follow-renames.js";
import { Layout } from "./layout.js";
import { conflictAt, Settlement } from "./settle.js";

/** Merges two trees, given the one that they both came from. */
export async function mergeThreeTrees(run: MergeRun): Promise<MergedTrees> {
  const layout = new Layout(run);
  await layout.readContested();
  const undecided = run.strategy.renames ? await followRenames(run, layout) : [];
  const settlement = new Settlement(run, layout);
  const tree = await settlement.writeRoot();
  const { conflicts } = settlement;
  const reported = new Set(conflicts.map(({ path }) => path));
  for (const path of new Set(undecided)) if (!reported.has(path)) conflicts.push(conflictAt(path, "folder-rename", {}));
  return { tree, conflicts: conflicts.sort((a, b) => compareText(a.path, b.path)) };
}
