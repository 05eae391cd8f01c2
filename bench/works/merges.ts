// A history's own merges and changes, made again by both. MERGES says how many.
import { readFileSync, writeFileSync } from "node:fs";
import { git, gitDirOf, ROOT } from "../measure.js";
import { program, type Result, type Turn, type Work } from "./work.js";

const MERGES = Number(process.env.MERGES ?? 1000);
const MOST_NEEDLESS_CONFLICTS = 0.005;
/** How many commits back, or forward, a change is taken. */
const DISTANCES = [30, -30, 300, -300, 3000, -3000];
const [CLEAN, CONFLICTS] = ["0", "1"];

/** Two commits, with a space between them. */
type Pair = string;
type ChoosePairs = (repository: string) => Pair[];

export const replay: Work = replayOf("mergeTrees", realMerges);
export const picks: Work = replayOf("mergeTrees of cherry-picks", cherryPicks);

/** gitbale makes all the merges in one process, and git each in its own. Both store what they make. */
function replayOf(label: string, choose: ChoosePairs): Work {
  return {
    label,
    ours: (turn) => turn.run(...program("replay"), ...prepare(turn, choose)),
    theirs: (turn) => turn.run("sh", `${ROOT}bench/programs/replay.sh`, ...prepare(turn, choose)),
    check,
  };
}

/** A bare clone that borrows the objects, and a file that lists the pairs. */
function prepare({ repository, output }: Turn, choose: ChoosePairs): string[] {
  git(".", ["clone", "-q", "--bare", "--shared", gitDirOf(repository), output]);
  writeFileSync(`${output}/merges`, `${choose(output).join("\n")}\n`);
  return [output, `${output}/merges`];
}

function realMerges(repository: string): Pair[] {
  return spread(linesFrom(repository, ["log", "--min-parents=2", "--max-parents=2", "--format=%P"]));
}

/**
 * Each commit's change is applied to an older or a newer commit, which meets many more conflicts and renames than real
 * merges do. Before 2.40 git takes no base, so the three trees get commits of their own.
 */
function cherryPicks(repository: string): Pair[] {
  const commits = linesFrom(repository, ["log", "--format=%H %T %P"]).map((line) => line.split(" "));
  const trees = new Map(commits.map(([id, tree]) => [id, tree]));
  const places = spread(commits.flatMap(([, , ...parents], at) => (parents.length === 1 ? at : [])));
  const commands = places.flatMap((at, nth) => {
    const [, picked, parent] = commits[at];
    const [, onto] = commits[Math.max(0, Math.min(at + DISTANCES[nth % DISTANCES.length], commits.length - 1))];
    const commit = (role: number, tree: string | undefined): string =>
      `commit refs/picks\nmark :${3 * nth + role}\ncommitter P <p> 0 +0000\ndata 0\n` +
      `${role === 1 ? "" : `from :${3 * nth + 1}\n`}M 040000 ${tree} ""\n\n`;
    const report = `get-mark :${3 * nth + 2}\nget-mark :${3 * nth + 3}\n`;
    return ["reset refs/picks\n", commit(1, trees.get(parent)), commit(2, onto), commit(3, picked), report];
  });
  return git(repository, ["fast-import", "--quiet"], commands.join(""))
    .replace(/\n(.*\n)/g, " $1")
    .trim()
    .split("\n");
}

function linesFrom(repository: string, args: readonly string[]): string[] {
  return git(repository, args)
    .split("\n")
    .filter(Boolean)
    .map((line) => line.trim());
}

/** As many as are asked for, evenly over the history. */
function spread<Item>(all: readonly Item[]): Item[] {
  if (all.length === 0) throw new Error("This history has nothing to replay.");
  const count = Math.min(MERGES, all.length);
  return Array.from({ length: count }, (_, at) => all[Math.floor((at * all.length) / count)]);
}

function check(ours: Result, theirs: Result): void {
  const [mine, gits] = [outcomesOf(ours), outcomesOf(theirs)];
  const pairs = new Map<Verdict, Pair[]>();
  for (const [at, outcome] of gits.entries()) {
    const verdict = verdictOn(mine[at], outcome);
    pairs.set(verdict, [...(pairs.get(verdict) ?? []), outcome.pair]);
  }
  for (const [verdict, { length, 0: first }] of pairs)
    console.error(`${length} ${verdict}${verdict.startsWith("same") ? "" : `, such as ${first}`}`);
  const wrong = pairs.get("wrong");
  if (wrong) throw new Error(`These are clean, and not git's:\n${wrong.join("\n")}`);
  if ((pairs.get("clean only in git")?.length ?? 0) > MOST_NEEDLESS_CONFLICTS * gits.length)
    throw new Error("Too many merges conflict where git's do not.");
  if (pairs.get("git fails")?.length === gits.length) throw new Error("git merged nothing. It must be 2.38 or newer.");
}

interface Outcome {
  readonly pair: Pair;
  readonly status: string;
  readonly tree: string;
}

type Verdict = "same and clean" | "same conflicts" | "other conflicts" | "clean only in git" | "wrong" | "git fails";

function verdictOn(ours: Outcome, gits: Outcome): Verdict {
  if (gits.status !== CLEAN && gits.status !== CONFLICTS) return "git fails";
  const isSame = ours.status === gits.status && ours.tree === gits.tree;
  if (ours.status === CLEAN) return isSame ? "same and clean" : "wrong";
  if (gits.status === CLEAN) return "clean only in git";
  return isSame ? "same conflicts" : "other conflicts";
}

function outcomesOf({ printed }: Result): Outcome[] {
  const lines = readFileSync(printed, "utf8").trim().split("\n");
  return lines.map((line) => line.split(" ")).map(([a, b, status, tree]) => ({ pair: `${a} ${b}`, status, tree }));
}
