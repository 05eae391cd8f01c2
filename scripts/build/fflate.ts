// What fflate does on loading or keeps in reserve, and gitbale has no use for.
import { type Cut, refusal, withCuts } from "./cuts.js";

export const FFLATE_FILE = /[\\/]fflate[\\/]esm[\\/]browser\.js$/;

const TABLES = [
  "fleb",
  "fdeb",
  "clim",
  "fl",
  "revfl",
  "fd",
  "revfd",
  "rev",
  "hMap",
  "flt",
  "fdt",
  "flm",
  "flrm",
  "fdm",
  "fdrm",
];
const PICKS = TABLES.map((name) => `${name} = /* @__PURE__ */ (() => tables.${name})()`);

const CUTS: readonly Cut[] = [
  // Filling the tables of its own DEFLATE is a quarter of the time that an import takes, and no bundler may drop a bare
  // loop. Inside a pure call they stay only if one of them is read.
  {
    find: /^var fleb = [\s\S]*?^var fdm = .*;$/gm,
    put: `var tables = /* @__PURE__ */ (() => { $& return { ${TABLES} }; })(), ${PICKS};`,
  },
  // It only writes text, always as UTF-8, and gitbale needs a TextEncoder anyway.
  { find: /^var td = [\s\S]*?^catch \(e\) \{ \}$/gm, put: "var td = false, tds = 0;" },
  {
    find: /(?<=^export function strToU8\(str, latin1\) \{$)[\s\S]*?(?=^\})/gm,
    put: `if (latin1) ${refusal("fflate")} return te.encode(str);`,
  },
];

export function trimmedFflate(source: string): string {
  return withCuts("fflate", source, CUTS);
}
