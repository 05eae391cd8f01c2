// On loading, fflate fills a table of 32,768 entries for its own DEFLATE, which gitbale does not use. That is a sixth of
// the time that an import takes, and no bundler may drop a bare loop. As a pure call it stays only if it is read.
export const FFLATE_FILE = /[\\/]fflate[\\/]esm[\\/]browser\.js$/;

const TABLE = /^var rev = new u16\(32768\);\nfor [\s\S]*?^\}/m;

/** Every line keeps its number, so source maps stay true. */
export function withDroppableTable(source: string): string {
  if (!TABLE.test(source)) throw new Error("fflate has changed how it fills its table; see scripts/build/fflate.ts");
  return source.replace(TABLE, "var rev = /* @__PURE__ */ (() => { $& return rev; })();");
}
