// Runs gitbale in turn with its peer, after checking that both give the same files.
import { execFileSync } from "node:child_process";
import { createReadStream, existsSync, rmSync, statSync } from "node:fs";
import { basename } from "node:path";
import { readArchive } from "../archive/verify/read-archive.js";
import { nodeCodec } from "../hosts/node/node-codec.js";
import { Mode } from "../lib/file-mode.js";
import { DEFAULT_LIMITS } from "../lib/limits.js";
import { GITBALE, git, measure, median, ROOT, summarize, type Usage } from "./measure.js";
import { type Server, startServer } from "./server.js";

interface Work {
  readonly label: string;
  /** Each is followed by the output's path. */
  readonly ours: readonly string[];
  readonly theirs: readonly string[];
  /** Whether the repository is served on loopback. Its URL then comes before the output's path. */
  readonly isServed?: boolean;
}

/** A script that has the URL in `$0` and the output's path in `$1`. */
const shell = (script: string): string[] => ["sh", "-ec", script];

const cloning = (label: string, ...flags: string[]): Work => ({
  label,
  ours: [...GITBALE, "clone", "-q", ...flags],
  theirs: ["git", "clone", "-q", ...flags],
  isServed: true,
});

/** One folder of the repository, against git's smallest way to get it. */
const downloading = (folder: string): Work => ({
  label: `download of ${folder}/`,
  ours: shell(`'${GITBALE.join("' '")}' download "$0#:${folder}" "$1/${folder}"`),
  theirs: shell(`git clone -q --depth=1 --filter=blob:none --sparse "$0" "$1"; git -C "$1" sparse-checkout set ${folder}
    find "$1" -maxdepth 1 -mindepth 1 ! -name ${folder} -exec rm -rf {} +`),
  isServed: true,
});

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
    "remote",
    {
      label: "ZIP from a URL",
      ours: shell(`'${GITBALE.join("' '")}' archive --remote="$0" --format=zip -o "$1"`),
      theirs: shell(
        'rm -rf "$1.git"; git clone -q --bare --depth=1 "$0" "$1.git"; git -C "$1.git" archive --format=zip -o "$1" HEAD',
      ),
      isServed: true,
    },
  ],
  ["xdiff", downloading("xdiff")],
  ["shallowclone", cloning("clone --depth=1", "--depth=1")],
  ["clone", cloning("clone")],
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
  /** The bytes that the server sent to each, if there is one. */
  readonly transferred?: readonly number[];
  readonly ours: Usage;
  readonly theirs: Usage;
}

export async function compare(repository: string, work: Work, pairs: number, scratch: string): Promise<Comparison> {
  const server = work.isServed ? await startServer(repository) : undefined;
  try {
    return await compareWith(server, repository, work, pairs, scratch);
  } finally {
    server?.stop();
  }
}

async function compareWith(
  server: Server | undefined,
  repository: string,
  work: Work,
  pairs: number,
  scratch: string,
): Promise<Comparison> {
  const outputs = [`${scratch}/ours.out`, `${scratch}/theirs.out`];
  const run = (n: number): Usage => {
    rmSync(outputs[n], { force: true, recursive: true });
    return measure([...[work.ours, work.theirs][n], ...(server ? [server.url] : []), outputs[n]], repository);
  };
  // The first pair warms the disk cache, and is not counted.
  const sent: number[] = [];
  for (const n of [0, 1]) {
    run(n);
    sent.push((await server?.sent()) ?? 0);
  }
  const [ourFile, theirFile] = outputs.map(asFile);
  requireSame(await filesOf(ourFile), await filesOf(theirFile));
  const sizeRatio = statSync(ourFile).size / statSync(theirFile).size;
  const runs = Array.from({ length: pairs }, () => [0, 1].map(run));
  return {
    label: `${work.label}, ${basename(repository)}`,
    ratio: median(runs.map(([ours, theirs]) => ours.wallSeconds / theirs.wallSeconds)),
    sizeRatio,
    transferred: server && [sent[0], sent[1] - sent[0]],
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

/** A folder is compared as a tar of its files. */
function asFile(output: string): string {
  if (statSync(output).isFile()) return output;
  execFileSync("tar", ["-cf", `${output}.tar`, "--exclude=./.git", "--hard-dereference", "."], { cwd: output });
  return `${output}.tar`;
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
