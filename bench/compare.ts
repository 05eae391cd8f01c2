// Runs gitbale in turn with its peer, after checking that both give the same files.
import { execFileSync } from "node:child_process";
import { createReadStream, existsSync, rmSync, statSync } from "node:fs";
import { basename } from "node:path";
import { readArchive } from "../archive/verify/read-archive.js";
import { nodeCodec } from "../hosts/node/node-codec.js";
import { Mode } from "../lib/file-mode.js";
import { DEFAULT_LIMITS } from "../lib/limits.js";
import { GITBALE, git, measure, median, ROOT, summarize, type Usage } from "./measure.js";

interface Work {
  readonly label: string;
  /** Each is followed by the output's path. */
  readonly ours: readonly string[];
  readonly theirs: readonly string[];
}

const archiving = (label: string, format: string, ...before: string[]): Work => ({
  label,
  ours: [...before, ...GITBALE, "archive", `--format=${format}`, "-o"],
  theirs: ["git", "archive", `--format=${format}`, "HEAD", "-o"],
});

export const WORKS: ReadonlyMap<string, Work> = new Map([
  ["zip", archiving("ZIP", "zip")],
  ["tgz", archiving("tar.gz", "tgz")],
  ["tar", archiving("tar", "tar")],
  ["pure", archiving("ZIP, portable codec", "zip", "env", "GITBALE_PURE=1")],
  [
    "snapshot",
    {
      label: "snapshot",
      ours: [...GITBALE, "snapshot", "--format=zip", "-o"],
      theirs: ["sh", "-c", 'git -c core.quotePath=false ls-files -co --exclude-standard | zip -qy -@ "$0"'],
    },
  ],
]);

export interface Comparison {
  readonly label: string;
  /** The median of each pair's ratio of wall times. */
  readonly ratio: number;
  readonly sizeRatio: number;
  readonly ours: Usage;
  readonly theirs: Usage;
}

export async function compare(repository: string, work: Work, pairs: number, scratch: string): Promise<Comparison> {
  const outputs = [`${scratch}/ours.out`, `${scratch}/theirs.out`];
  const runPair = (): Usage[] =>
    [work.ours, work.theirs].map((command, n) => {
      rmSync(outputs[n], { force: true });
      return measure([...command, outputs[n]], repository);
    });
  // The first pair warms the disk cache, and is not counted.
  runPair();
  requireSame(await filesOf(outputs[0]), await filesOf(outputs[1]));
  const runs = Array.from({ length: pairs }, runPair);
  return {
    label: `${work.label}, ${basename(repository)}`,
    ratio: median(runs.map(([ours, theirs]) => ours.wallSeconds / theirs.wallSeconds)),
    sizeRatio: statSync(outputs[0]).size / statSync(outputs[1]).size,
    ours: summarize(runs.map(([ours]) => ours)),
    theirs: summarize(runs.map(([, theirs]) => theirs)),
  };
}

/** isomorphic-git knows no attributes or modes, so its output is held only to the names of HEAD's files. */
export async function measureIsomorphicGit(repository: string, runs: number, scratch: string): Promise<Usage> {
  const [peer, output] = [`${ROOT}bench/peer`, `${scratch}/isomorphic.zip`];
  if (!existsSync(`${peer}/node_modules`)) execFileSync("npm", ["ci"], { cwd: peer, stdio: "inherit" });
  const command = [
    process.execPath,
    `${peer}/isomorphic-zip.js`,
    git(repository, ["rev-parse", "--absolute-git-dir"]).trim(),
    output,
  ];
  const usage = summarize(Array.from({ length: runs }, () => measure(command, repository)));
  const names = Array.from(
    git(repository, ["ls-tree", "-rz", "HEAD"]).matchAll(/ blob \w+\t([^\0]+)/g),
    ([, path]) => path,
  );
  requireSame(
    (await filesOf(output)).map((line) => line.split("\0")[0]),
    names,
  );
  return usage;
}

async function filesOf(path: string): Promise<string[]> {
  const { members } = await readArchive(createReadStream(path, { highWaterMark: 2 ** 20 }), {
    codec: nodeCodec,
    limits: DEFAULT_LIMITS,
  });
  return members
    .filter(({ mode }) => mode !== Mode.tree)
    .map((member) => [member.path, member.mode, member.digest].join("\0"));
}

function requireSame(a: readonly string[], b: readonly string[]): void {
  const [inA, inB] = [new Set(a), new Set(b)];
  const odd = a.find((file) => !inB.has(file)) ?? b.find((file) => !inA.has(file));
  if (odd !== undefined) throw new Error(`The outputs differ in ${odd.split("\0")[0]}, so no time is reported.`);
}
