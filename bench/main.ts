// `npm run bench -- <repository>[:<work>,…]…`. See docs/performance.md.
import { mkdtempSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { cpus, tmpdir } from "node:os";
import { basename, join, resolve } from "node:path";
import { parseArgs } from "node:util";
import { drawChart } from "./chart.js";
import { compare } from "./compare.js";
import { git, gitDirOf } from "./measure.js";
import { comparisonCells, figuresOf, type Run, ratios, report } from "./report.js";
import { makeLinux } from "./repositories.js";
import { SCALES } from "./scale.js";
import { PUBLISHED, WORKS } from "./works/all.js";
import { measureIsomorphicGit } from "./works/isomorphic.js";
import type { Work } from "./works/work.js";

const USAGE = `usage: npm run bench -- [<repository>[:<work>,...]]... [<options>]
       npm run bench -- --report <saved run>... [--chart=<file>]

  <work>              ${[...WORKS.keys()].join(", ")}; by default zip
  --published=<dir>   every row of docs/performance.md, from the repositories in that folder:
                      ${PUBLISHED.map((job) => job.split(":")[0]).join(", ")}
  --pairs=<n>         how many pairs to count after the first; 0 counts the first (by default, fewer for longer jobs)
  --isomorphic        also time isomorphic-git feeding fflate
  --scale=<name>      ${[...SCALES.keys()].join(", ")}; may be repeated
  --keep=<dir>        where the repositories of --scale stay for the next run (by default they are removed)
  --save=<file>       write the results as JSON
  --report            print the medians and ranges of saved runs
  --chart=<file>      draw the ratios as SVG
  --make-linux=<dir>  first build the Linux repository there`;

const { values, positionals } = parseArgs({
  allowPositionals: true,
  options: {
    published: { type: "string" },
    pairs: { type: "string" },
    isomorphic: { type: "boolean" },
    scale: { type: "string", multiple: true, default: [] },
    keep: { type: "string" },
    save: { type: "string" },
    report: { type: "boolean" },
    chart: { type: "string" },
    "make-linux": { type: "string" },
  },
});

function usage(): never {
  console.error(USAGE);
  process.exit(129);
}

/** npm runs a script from the project's root, and says where it was called. */
function fromCaller(path: string): string {
  return resolve(process.env.INIT_CWD ?? ".", path);
}

function parseJob(argument: string): { repository: string; works: Work[] } {
  const [path, names = "zip"] = argument.split(/:(?=[a-z,]+$)/);
  return { repository: fromCaller(path), works: names.split(",").map((name) => WORKS.get(name) ?? usage()) };
}

async function measureAll(scratch: string): Promise<Run> {
  const { published, keep, save } = values;
  const pairs = values.pairs === undefined ? undefined : Number(values.pairs.match(/^\d+$/) ?? usage());
  const scales = values.scale.map((name) => SCALES.get(name) ?? usage());
  const jobs = [...(published ? PUBLISHED.map((job) => join(published, job)) : []), ...positionals].map(parseJob);
  // A repository that is not there should stop the run before any time is spent.
  for (const { repository } of jobs) gitDirOf(repository);
  const machine = `${cpus().length} × ${cpus()[0].model}, Node ${process.version}, ${git(".", ["version"]).trim()}`;
  const run: Run = { machine, comparisons: [], figures: [] };
  try {
    for (const { repository, works } of jobs) {
      for (const work of works) {
        const comparison = await compare(repository, work, scratch, pairs);
        console.error(comparisonCells([comparison]).join(" | "));
        run.comparisons.push(comparison);
      }
      if (!values.isomorphic) continue;
      const label = `isomorphic-git, ${basename(repository)}`;
      run.figures.push(...figuresOf(label, await measureIsomorphicGit(repository, scratch)));
    }
    for (const scale of scales) run.figures.push(...(await scale({ scratch, keep: fromCaller(keep ?? scratch) })));
    return run;
  } finally {
    if (save) writeFileSync(fromCaller(save), `${JSON.stringify(run, null, 2)}\n`);
  }
}

async function measureInScratch(): Promise<Run> {
  const scratch = mkdtempSync(join(tmpdir(), "gitbale-bench-"));
  return measureAll(scratch).finally(() => rmSync(scratch, { recursive: true, force: true }));
}

if (positionals.length + values.scale.length === 0 && !values.published && !values["make-linux"]) usage();
if (values["make-linux"]) makeLinux(fromCaller(values["make-linux"]));
const runs: Run[] = values.report
  ? positionals.map((path) => JSON.parse(readFileSync(fromCaller(path), "utf8")))
  : [await measureInScratch()];
console.log(report(runs));
if (values.chart) writeFileSync(fromCaller(values.chart), drawChart(ratios(runs)));
