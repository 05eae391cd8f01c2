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
  // `archive/writers/zip-container.ts` writes the extra fields and the end records, and gives no member a comment.
  // The rest of the code for extra fields has to stay: fflate makes one itself for a member of 4 GiB.
  {
    find: /^ {12}var com = file\.comment.*/gm,
    put: `if (file.comment || file.extra) ${refusal("fflate")} var o, ol = 0;`,
  },
  { find: /(?<=^var wzf = function .*\{$)[\s\S]*?(?=^\};)/gm, put: "" },
  { find: /^ {4}if \(ex && ex\[1\]\)\n.*|^ {4}if \(col\)\n.*|^ {12}if \(ol > 65535\)\n.*/gm, put: "" },
  { find: /(?<=^ {4}Zip\.prototype\.terminate = function \(\) \{$)[\s\S]*?(?=^ {4}\};)/gm, put: refusal("fflate") },
  { find: /^ {16}t: function \(\) \{$[\s\S]*?^ {16}\},/gm, put: "" },
  // It writes the time as well.
  { find: /^ {4}var dt = new Date\([\s\S]*?, b \+= 4;$/gm, put: "b += 4;" },
  // Each member ends before the next begins, so none has to wait.
  { find: /^ {8}else\n {12}this\.u\.push\(\{[\s\S]*?^ {12}\}\);/gm, put: `else ${refusal("fflate")}` },
  { find: /\bmt\(nxt\.r\);/g, put: refusal("fflate") },
  { find: /^var mt = .*/gm, put: "var mt;" },
  // Its codes are documented, and all stand for a wrong call.
  { find: /(?<=^var ec = \[$)[\s\S]*?(?=^\];)/gm, put: "" },
  { find: /^ {4}if \(Error\.captureStackTrace\)\n.*/gm, put: "" },
  { find: /msg \|\| ec\[ind\]/g, put: '"fflate error " + ind' },
];

export function trimmedFflate(source: string): string {
  return withCuts("fflate", source, CUTS);
}
