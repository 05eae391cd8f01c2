// Tables in Markdown. Over several runs, each figure is their median, with their range in brackets.
import type { Comparison } from "./compare.js";
import { median, type Usage } from "./measure.js";

/** A figure that stands without a peer. */
export interface Figure {
  readonly label: string;
  readonly value: number;
  readonly unit: string;
  readonly digits: number;
}

/** What `--save` writes. */
export interface Run {
  readonly machine: string;
  readonly comparisons: Comparison[];
  readonly figures: Figure[];
}

export function report(runs: readonly Run[]): string {
  const rows = byLabel(runs.flatMap((run) => run.comparisons));
  const local = rows.filter(([first]) => !first.transferred);
  const served = rows.filter(([first]) => first.transferred);
  const columns = ["work", "share of git's time", "gitbale: wall, CPU, memory", "git: wall, CPU, memory", "serial"];
  const sections = [
    [...new Set(runs.map((run) => run.machine))].join("\n"),
    table([...columns, "share of git's size"], local.map(comparisonCells)),
    table([...columns, "bytes sent to gitbale; to git"], served.map(comparisonCells)),
    table(["case", "result"], byLabel(runs.flatMap((run) => run.figures)).map(figureCells)),
  ];
  return sections.filter((section) => section !== "").join("\n\n");
}

/** Each row's median share of git's time. */
export function ratios(runs: readonly Run[]): Pick<Comparison, "label" | "ratio">[] {
  return byLabel(runs.flatMap((run) => run.comparisons)).map((row) => ({
    label: row[0].label,
    ratio: median(row.map(({ ratio }) => ratio)),
  }));
}

export function figuresOf(label: string, { wallSeconds, cpuSeconds, peakMegabytes }: Usage): Figure[] {
  const figures = [
    { label: `${label}: wall`, value: wallSeconds, unit: " s", digits: 2 },
    { label: `${label}: CPU`, value: cpuSeconds, unit: " s", digits: 2 },
    { label: `${label}: memory`, value: peakMegabytes, unit: " MB", digits: 0 },
  ];
  return figures.filter((figure): figure is Figure => figure.value !== undefined);
}

export function comparisonCells(row: readonly Comparison[]): string[] {
  const of = (figure: (run: Comparison) => number | undefined): number[] => row.flatMap((run) => figure(run) ?? []);
  const sent = (side: "ours" | "theirs"): string => bytes(median(of((run) => run.transferred?.[side])));
  const [sizes, serial] = [of((run) => run.sizeRatio), of((run) => run.ours.serialShare)];
  const size = sizes.length > 0 ? median(sizes).toFixed(3) : "";
  return [
    row[0].label,
    spread(
      of((run) => run.ratio),
      2,
    ),
    usageCell(row.map((run) => run.ours)),
    usageCell(row.map((run) => run.theirs)),
    serial.length > 0 ? `${(100 * median(serial)).toFixed(0)}%` : "",
    row[0].transferred ? `${sent("ours")}; ${sent("theirs")}` : size,
  ];
}

function usageCell(runs: readonly Usage[]): string {
  const of = (figure: keyof Usage): number[] => runs.flatMap((run) => run[figure] ?? []);
  const seconds = [of("wallSeconds"), of("cpuSeconds")].filter((values) => values.length > 0);
  const cells = [...seconds.map((values) => `${median(values).toFixed(2)} s`), spread(of("peakMegabytes"), 0, " MB")];
  return cells.filter((cell) => cell !== "").join(", ");
}

function figureCells(row: readonly Figure[]): string[] {
  const [{ label, digits, unit }] = row;
  const values = row.map(({ value }) => value);
  return [label, spread(values, digits, unit)];
}

function spread(values: readonly number[], digits: number, unit = ""): string {
  if (values.length === 0) return "";
  const [middle, least, most] = [median(values), Math.min(...values), Math.max(...values)].map((n) =>
    n.toFixed(digits),
  );
  return least === most ? middle + unit : `${middle}${unit} (${least}–${most})`;
}

function bytes(count: number): string {
  return count < 1e6 ? `${(count / 1e3).toFixed(0)} KB` : `${(count / 1e6).toFixed(1)} MB`;
}

function byLabel<T extends { readonly label: string }>(items: readonly T[]): T[][] {
  const labels = new Set(items.map(({ label }) => label));
  return Array.from(labels, (label) => items.filter((item) => item.label === label));
}

function table(columns: readonly string[], rows: readonly string[][]): string {
  if (rows.length === 0) return "";
  return [columns, columns.map(() => "---"), ...rows].map((cells) => `| ${cells.join(" | ")} |`).join("\n");
}
