// On loading, fflate fills the tables of its own DEFLATE, which gitbale does not use. That is a quarter of the time that
// an import takes, and no bundler may drop a bare loop. Inside a pure call they stay only if one of them is read.
export const FFLATE_FILE = /[\\/]fflate[\\/]esm[\\/]browser\.js$/;

const TABLES = /^var fleb = [\s\S]*?^var fdm = .*;$/m;
const NAMES = [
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

/** Every line keeps its number, so source maps stay true. */
export function withDroppableTables(source: string): string {
  if (!TABLES.test(source)) throw new Error("fflate has changed how it fills its tables; see scripts/build/fflate.ts");
  const picks = NAMES.map((name) => `${name} = /* @__PURE__ */ (() => tables.${name})()`);
  return source.replace(TABLES, `var tables = /* @__PURE__ */ (() => { $& return { ${NAMES} }; })(), ${picks};`);
}
