// `npm run fuzz [-- <target>... --seconds=<n> --jobs=<n> --planted]`. See docs/fuzzing.md.
import { execFileSync, spawn, spawnSync } from "node:child_process";
import { closeSync, existsSync, mkdirSync, openSync, readdirSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { createRequire } from "node:module";
import { resolve } from "node:path";
import { parseArgs } from "node:util";
import { build } from "esbuild";
import fc from "fast-check";
import { mutationsOf } from "./mutation.js";
import { makeSeeds } from "./seeds.js";
import { targets } from "./targets.js";

const HERE = "tests/fuzz";
/** The fault that `--planted` puts into the bundle: a delta may copy from one byte past the end of its base. */
const PLANT = {
  file: /odb[\\/]pack[\\/]delta\.ts$/,
  from: "offset + length > this.baseSize",
  to: "offset + length > this.baseSize + 1",
};

const { values, positionals } = parseArgs({
  allowPositionals: true,
  options: {
    seconds: { type: "string", default: "60" },
    jobs: { type: "string", default: "1" },
    planted: { type: "boolean" },
  },
});
const names = values.planted ? ["delta"] : positionals.length > 0 ? positionals : Object.keys(targets);
const unknown = names.find((name) => !(name in targets));
if (unknown) throw new Error(`There is no target '${unknown}'. There are: ${Object.keys(targets).join(", ")}`);
const work = resolve(HERE, values.planted ? "work/planted" : "work");
const bundle = `${work}/targets-${process.pid}.cjs`;

async function buildBundle() {
  const plant = ({ path }) => ({ contents: readFileSync(path, "utf8").replace(PLANT.from, PLANT.to), loader: "ts" });
  const plugins = values.planted
    ? [{ name: "plant", setup: (builder) => builder.onLoad({ filter: PLANT.file }, plant) }]
    : [];
  // Dependencies stay outside, so that coverage counts gitbale's own code.
  await build({
    entryPoints: [`${HERE}/targets.ts`],
    outfile: bundle,
    bundle: true,
    platform: "node",
    packages: "external",
    plugins,
  });
}

function jazzerLoads() {
  if (!existsSync(`${HERE}/node_modules`)) execFileSync("npm", ["ci"], { cwd: HERE, stdio: "inherit" });
  const { status, stderr } = spawnSync(process.execPath, ["-e", 'require("@jazzer.js/fuzzer")'], {
    cwd: HERE,
    encoding: "utf8",
  });
  if (status !== 0)
    console.log(
      `Jazzer.js cannot run here, so inputs come from seeded mutation. ${/^Error.*/m.exec(stderr)?.[0] ?? ""}`,
    );
  return status === 0;
}

/** Coverage-guided. The corpus stays in the work folder, so a later run goes on from it. */
async function withJazzer(name, seeds, folder) {
  mkdirSync(`${folder}/corpus`, { recursive: true });
  for (const [n, seed] of seeds.entries()) writeFileSync(`${folder}/corpus/seed-${n}`, seed);
  const jazzer = [
    `${HERE}/node_modules/@jazzer.js/core/dist/cli.js`,
    bundle,
    `${folder}/corpus`,
    "--timeout=10000",
    "--disableBugDetectors=.*",
  ];
  const isSync = !/^(?:zip|tar|tar-gz|repository)$/.test(name);
  const libFuzzer = [
    `-max_total_time=${values.seconds}`,
    "-seed=1",
    "-rss_limit_mb=1024",
    "-print_final_stats=1",
    `-artifact_prefix=${folder}/found-`,
  ];
  const output = openSync(`${folder}/log.txt`, "w");
  const child = spawn(process.execPath, [...jazzer, ...(isSync ? ["--sync"] : []), "--", ...libFuzzer], {
    env: { ...process.env, FUZZ_TARGET: name },
    stdio: ["ignore", output, output],
  });
  const status = await new Promise((done) => child.on("close", done));
  closeSync(output);
  const log = readFileSync(`${folder}/log.txt`, "latin1");
  const runs = Number([...log.matchAll(/(?:^#|number_of_executed_units: )(\d+)/gm)].at(-1)?.[1] ?? 0);
  const edges = [...log.matchAll(/ cov: (\d+)/g)].at(-1)?.[1];
  return {
    runs,
    edges,
    fault: status === 0 && runs > 0 ? undefined : (/^==\d+==.*/m.exec(log)?.[0] ?? `see ${folder}/log.txt`),
  };
}

async function withMutation(name, seeds, folder) {
  const target = createRequire(import.meta.url)(bundle).targets[name];
  const property = fc.asyncProperty(mutationsOf(seeds), async (input) => void (await target(input)));
  const result = await fc.check(property, {
    seed: 1,
    numRuns: 2 ** 50,
    interruptAfterTimeLimit: values.seconds * 1000,
    endOnFailure: true,
  });
  if (result.counterexample) writeFileSync(`${folder}/found-mutation`, result.counterexample[0]);
  return {
    runs: result.numRuns,
    fault: result.counterexample ? String(result.errorInstance).split("\n")[0] : undefined,
  };
}

if (values.planted) rmSync(work, { recursive: true, force: true });
await buildBundle();
const [seeds, engine] = [await makeSeeds(), jazzerLoads() ? withJazzer : withMutation];
const queue = [...names];
let faults = 0;
async function drain() {
  for (let name = queue.shift(); name; name = queue.shift()) {
    const folder = `${work}/${name}`;
    mkdirSync(folder, { recursive: true });
    for (const old of readdirSync(folder)) if (old.startsWith("found-")) rmSync(`${folder}/${old}`);
    const { runs, edges, fault } = await engine(name, seeds[name], folder);
    console.log(
      `${name}: ${runs} inputs${edges ? `, ${edges} edges` : ""}, ${fault ? `FAULT (input in ${folder}): ${fault}` : "no fault"}`,
    );
    if (fault && readdirSync(folder).some((file) => file.startsWith("found-"))) faults++;
    else if (fault) throw new Error(`The fuzzer did not run: ${fault}`);
  }
}
await Promise.all(Array.from({ length: Number(values.jobs) }, drain));
rmSync(bundle);
if (values.planted) console.log(faults > 0 ? "The planted fault was found." : "The planted fault was NOT found.");
process.exitCode = faults > 0 === Boolean(values.planted) ? 0 : 1;
