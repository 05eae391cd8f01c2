// `npm run bench -- <repository>[:<work>,…]…`. See docs/performance.md.
import { mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { cpus, tmpdir } from "node:os";
import { basename, join, resolve } from "node:path";
import { parseArgs } from "node:util";
import { drawChart } from "./chart.js";
import { type Comparison, compare, measureIsomorphicGit, WORKS } from "./compare.js";
import { formatUsage, git } from "./measure.js";
import { makeLinux } from "./repositories.js";
import { SCALES } from "./scale.js";

const USAGE = `usage: npm run bench -- [<repository>[:<work>,...]]... [<options>]

  <work>              ${[...WORKS.keys()].join(", ")}; by default zip
  --pairs=<n>         how many pairs of runs to count (5)
  --isomorphic        also time isomorphic-git feeding fflate
  --chart=<file>      draw the ratios as SVG
  --scale=<name>      ${[...SCALES.keys()].join(", ")}; may be repeated
  --make-linux=<dir>  first build the Linux repository there`;

const { values, positionals } = parseArgs({
  allowPositionals: true,
  options: {
    pairs: { type: "string", default: "5" },
    isomorphic: { type: "boolean" },
    chart: { type: "string" },
    scale: { type: "string", multiple: true, default: [] },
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

const pairs = Number(values.pairs);
const scales = values.scale.map((name) => SCALES.get(name) ?? usage());
const jobs = positionals.map((argument) => {
  const [path, names = "zip"] = argument.split(/:(?=[a-z,]+$)/);
  return { repository: fromCaller(path), works: names.split(",").map((name) => WORKS.get(name) ?? usage()) };
});
if (!(pairs >= 1) || (jobs.length + scales.length === 0 && !values["make-linux"])) usage();
if (values["make-linux"]) makeLinux(fromCaller(values["make-linux"]));

console.log(
  `${cpus().length} × ${cpus()[0].model}, Node ${process.version}, ${git(".", ["version"]).trim()}, ${pairs} pairs\n`,
);
const scratch = mkdtempSync(join(tmpdir(), "gitbale-bench-"));
try {
  const comparisons: Comparison[] = [];
  if (jobs.length > 0)
    console.log(
      "| work | share of the peer's time | gitbale | peer | share of its size |\n| --- | --- | --- | --- | --- |",
    );
  for (const { repository, works } of jobs) {
    for (const work of works) {
      const result = await compare(repository, work, pairs, scratch);
      const { ratio, ours, theirs, sizeRatio, transferred } = result;
      const label = result.label + (transferred ? ` (${transferred.join(" against ")} bytes sent)` : "");
      console.log(
        `| ${label} | ${ratio.toFixed(2)} | ${formatUsage(ours)} | ${formatUsage(theirs)} | ${sizeRatio.toFixed(3)} |`,
      );
      comparisons.push(result);
    }
  }
  if (values.chart) writeFileSync(fromCaller(values.chart), drawChart(comparisons));
  for (const { repository } of values.isomorphic ? jobs : []) {
    console.log(
      `isomorphic-git, ${basename(repository)}: ${formatUsage(await measureIsomorphicGit(repository, pairs, scratch))}`,
    );
  }
  for (const run of scales) run(scratch, pairs);
} finally {
  rmSync(scratch, { recursive: true, force: true });
}
