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
  // It is given no text but empty names.
  { find: /^var td = [\s\S]*?^catch \(e\) \{ \}$/gm, put: "var td = false, tds = 0;" },
  {
    find: /(?<=^export function strToU8\(str, latin1\) \{$)[\s\S]*?(?=^\})/gm,
    put: `if (str) ${refusal("fflate")} return et;`,
  },
  // Each of its calls copies into an object that nobody else needs.
  { find: /^var mrg = [\s\S]*?^\};/gm, put: "var mrg = Object.assign;" },
  // `archive/writers/zip-container.ts` writes the extra fields, that of Zip64 too, and the end records. No member has a comment.
  {
    find: /^ {12}var com = file\.comment.*/gm,
    put: `if (file.comment || file.extra) ${refusal("fflate")} var o, ol = 0;`,
  },
  { find: /^ {8}var z64s = [\s\S]*?^ {8}\}|^ {4}for \(var k in ex\) \{$[\s\S]*?^ {4}\}/gm, put: "" },
  { find: /\b(?:exfl|z64es|zfl)\((?:f|file|ex|this)\b[^)]*\)/g, put: "0" },
  { find: /(?<=^var wzf = function .*\{$)[\s\S]*?(?=^\};)/gm, put: "" },
  { find: /^ {4}if \(ex && ex\[1\]\)\n.*|^ {4}if \(col\)\n.*|^ {12}if \(ol > 65535\)\n.*/gm, put: "" },
  { find: /^ {4}Zip\.prototype\.terminate = function \(\) \{$[\s\S]*?^ {4}\};/gm, put: "" },
  { find: /^ {16}t: function \(\) \{$[\s\S]*?^ {16}\},/gm, put: "" },
  // It writes the time as well.
  { find: /^ {4}var dt = new Date\([\s\S]*?, b \+= 4;$/gm, put: "b += 4;" },
  // Each member ends before the next begins, so none has to wait.
  { find: /^ {8}else\n {12}this\.u\.push\(\{[\s\S]*?^ {12}\}\);/gm, put: `else ${refusal("fflate")}` },
  { find: /\bmt\(nxt\.r\);/g, put: refusal("fflate") },
  { find: /^var mt = .*/gm, put: "var mt;" },
  // Each `Zip` has a listener, is ended once, and is given no error.
  { find: /^ {8}if \(!this\.ondata\)\n.*(?=\n.*\n {8}try)|^ {12}if \((?:this\.d & 2|fl_1 > 65535)\)\n.*/gm, put: "" },
  { find: /^ {8}if \(this\.d & 2\) \{$[\s\S]*?^ {8}\}/gm, put: "" },
  { find: /(?<=^ {12}file\.ondata = .*\n {16}if \()err(?=\))/gm, put: "false" },
];

export function trimmedFflate(source: string): string {
  return withCuts("fflate", source, CUTS);
}
