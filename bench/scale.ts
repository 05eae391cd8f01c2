// How the command behaves at the extremes: a tiny repository, a million entries, one huge file. And what a browser's
// own inflating and hashing would save, by the size of an object.
import { execFileSync } from "node:child_process";
import { rmSync, writeFileSync } from "node:fs";
import { GITBALE, measure, median, ROOT, type Usage } from "./measure.js";
import { runPage } from "./page.js";
import { type Figure, figuresOf } from "./report.js";
import { kept, makeHugeFile, makeManyFiles } from "./repositories.js";

/** A difference of milliseconds takes many pairs to show through the noise. */
const START_PAIRS = 40;

export interface Folders {
  readonly scratch: string;
  /** Holds the repositories that are made here, from one run to the next. */
  readonly keep: string;
}

/** The archive is measured, tested and removed. */
async function zip(repository: string, { scratch }: Folders): Promise<Usage> {
  const output = `${scratch}/scale.zip`;
  const usage = await measure([...GITBALE, "archive", "-o", output], repository);
  execFileSync("unzip", ["-tq", output]);
  rmSync(output);
  return usage;
}

function manyFiles(count: number, { keep }: Folders): string {
  return kept(`${keep}/${count}-files`, (path) => makeManyFiles(path, count));
}

async function start(folders: Folders): Promise<Figure[]> {
  const repository = manyFiles(10, folders);
  const [bare, more, importing]: number[][] = [[], [], []];
  const runModule = async (source: string): Promise<number> => {
    writeFileSync(`${folders.scratch}/main.mjs`, source);
    return (await measure([process.execPath, "main.mjs"], folders.scratch)).wallSeconds;
  };
  while (bare.length < START_PAIRS) {
    const ours = await zip(repository, folders);
    const node = await measure([process.execPath, "-e", "0"], repository);
    bare.push(node.wallSeconds);
    more.push(ours.wallSeconds - node.wallSeconds);
    importing.push((await runModule(`import ${JSON.stringify(`${ROOT}dist/api/node.js`)};`)) - (await runModule("")));
  }
  return [
    { label: "bare Node", value: 1000 * median(bare), unit: " ms", digits: 0 },
    { label: "ten files, beyond bare Node", value: 1000 * median(more), unit: " ms", digits: 0 },
    {
      label: "importing gitbale/node, beyond an empty module",
      value: 1000 * median(importing),
      unit: " ms",
      digits: 0,
    },
  ];
}

async function entries(folders: Folders): Promise<Figure[]> {
  const [few, many] = [100_000, 1_000_000];
  const fewer = await zip(manyFiles(few, folders), folders);
  const more = await zip(manyFiles(many, folders), folders);
  const bytesEach = (((more.peakMegabytes ?? 0) - (fewer.peakMegabytes ?? 0)) * 1e6) / (many - few);
  return [
    ...figuresOf("100,000 small files", fewer),
    ...figuresOf("1,000,000 small files", more),
    { label: "ten times the files", value: more.wallSeconds / fewer.wallSeconds, unit: " times the time", digits: 1 },
    { label: "each further file", value: bytesEach, unit: " bytes", digits: 0 },
  ];
}

async function huge(folders: Folders): Promise<Figure[]> {
  const figures: Figure[] = [];
  for (const storage of ["loose", "packed"] as const) {
    const repository = kept(`${folders.keep}/huge-${storage}`, (path) => makeHugeFile(path, storage));
    figures.push(...figuresOf(`one 5 GiB file, ${storage}`, await zip(repository, folders)));
  }
  return figures;
}

async function browser(): Promise<Figure[]> {
  const rows = await runPage<Record<"kibibytes" | "inflate" | "hash", number>[]>("codec-page");
  return rows.flatMap(({ kibibytes, inflate, hash }) => [
    { label: `DecompressionStream, ${kibibytes} KiB`, value: inflate, unit: " of pako's time", digits: 2 },
    { label: `crypto.subtle, ${kibibytes} KiB`, value: hash, unit: " of noble's time", digits: 2 },
  ]);
}

export const SCALES: ReadonlyMap<string, (folders: Folders) => Promise<Figure[]>> = new Map([
  ["start", start],
  ["entries", entries],
  ["huge", huge],
  ["browser", browser],
]);
