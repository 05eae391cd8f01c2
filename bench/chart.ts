import type { Comparison } from "./compare.js";

const [WIDTH, LABELS, ROW, TOP] = [840, 370, 30, 56];

/** A bar for each comparison, against a line for the peer's time. */
export function drawChart(comparisons: readonly Pick<Comparison, "label" | "ratio">[]): string {
  const height = TOP + comparisons.length * ROW + 16;
  const scale = (WIDTH - LABELS - 60) / Math.max(1.1, ...comparisons.map(({ ratio }) => ratio));
  const x = (ratio: number): string => (LABELS + ratio * scale).toFixed(1);
  const bars = comparisons.map(({ label, ratio }, n) => {
    const y = TOP + n * ROW;
    return [
      `<text x="${LABELS - 10}" y="${y + 15}" text-anchor="end">${label.replace(/[<&]/g, (character) => `&#${character.charCodeAt(0)};`)}</text>`,
      `<rect x="${LABELS}" y="${y}" width="${(ratio * scale).toFixed(1)}" height="20" rx="3" fill="${ratio <= 1 ? "#2f7d5b" : "#b5652b"}"/>`,
      `<text x="${x(ratio)}" y="${y + 15}" dx="-6" text-anchor="end" fill="#fff" font-weight="600">${ratio.toFixed(2)}</text>`,
    ].join("");
  });
  return [
    `<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 ${WIDTH} ${height}" font-family="system-ui, sans-serif" font-size="13" fill="#222">`,
    "<title>Wall time of gitbale as a share of git's</title>",
    `<rect width="${WIDTH}" height="${height}" fill="#fff"/>`,
    `<text x="16" y="26" font-size="15" font-weight="600">Wall time as a share of git's (shorter is faster)</text>`,
    `<line x1="${x(1)}" x2="${x(1)}" y1="${TOP - 8}" y2="${height - 12}" stroke="#777" stroke-dasharray="4 3"/>`,
    `<text x="${x(1)}" y="${TOP - 14}" text-anchor="middle">git</text>`,
    ...bars,
    "</svg>\n",
  ].join("\n");
}
