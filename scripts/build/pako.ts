// pako is a sixth of what a program that archives ships. A user's bundler can neither see which of its branches gitbale
// never takes, nor shorten the names of its private state, so the build does both.
import { readFileSync } from "node:fs";
import type { TransformResult } from "rolldown";
import { minifySync } from "rolldown/utils";
import { type Cut, refusal, withCuts } from "./cuts.js";
import { withoutComments } from "./declarations.js";

export const PAKO_FILE = /[\\/]pako[\\/]dist[\\/]pako\.mjs$/;

const REFUSE = refusal("pako");

const CUTS: readonly Cut[] = [
  // DEFLATE is written raw, with the default strategy.
  { find: /^\ts\.wrap = wrap;(?=\n\ts\.gzhead = null;)/gm, put: `if (wrap || strategy) ${REFUSE} $&` },
  { find: /(?<=if \()s\.status === (?:INIT|GZIP|EXTRA|NAME|COMMENT|HCRC)_STATE(?=\))/g, put: "false" },
  { find: /(?<=if \()strm\.state\.wrap === [12](?=\))/g, put: "false" },
  { find: /(?<=if \()s\.wrap <= 0(?=\))/g, put: "true" },
  { find: /\bs\.wrap(?= === | \? | < 0|;)/g, put: "0" },
  { find: /\bs\.strategy === [\w$]+/g, put: "false" },
  // What is read is raw or in zlib's wrapper, never in gzip's.
  { find: /^\tstate\.wrap = wrap;/gm, put: `if (wrap & 2) ${REFUSE} $&` },
  { find: /^\t\tcase FLAGS:[\s\S]*?(?=\t\tcase DICTID:)/gm, put: "" },
  { find: /state\.wrap & 2 && hold === 35615|state\.wrap && state\.flags|state\.flags(?= \? )/g, put: "false" },
  { find: /(?<=if \()state\.head(?=\))/g, put: "false" },
  // A stream is flushed fully or not at all, and nothing asks how far back a code began.
  {
    find: /^\tconst old_flush = |^\tif \(state\.mode === TYPE\) state\.mode = TYPEDO;/gm,
    put: `if (flush & 1 || flush > 4) ${REFUSE} $&`,
  },
  { find: /\bflush === [1356]\b/g, put: "false" },
  { find: /\bstate\.(?:back|was) \+?= [^;]+;|^\tstrm\.data_type = state\.bits.*|if \(s\.high_water <.*/gm, put: ";" },
  // Every stream has been set up, with settings that are in range.
  { find: /(?<=^var (?:de|in)flateStateCheck = \(strm\) => \{$)[\s\S]*?(?=^\};)/gm, put: "" },
  { find: /^\tif \((?:memLevel < 1|windowBits && \().*/gm, put: "" },
  // A new typed array is empty already.
  { find: /^\t\tzero\(this\.\w+\);/gm, put: "" },
  // Git's streams have no preset dictionary.
  { find: /(?<=^\t\tcase DICTID:$)[\s\S]*?(?=^\t\tcase TYPE:)/gm, put: "return 2;" },
  // Nothing reads gzip's checksum then, nor the guess whether the input is text.
  { find: /(?<=^var crcTable = )makeTable\(\)/gm, put: "/* @__PURE__ */ $&" },
  { find: /s\.strm\.data_type === Z_UNKNOWN/g, put: "false" },
  // The compressor's messages only put its status into words, and nothing reads them.
  { find: /^\tstrm\.msg = messages_default\[errorCode\];/gm, put: "" },
  // Only as `const` are its numbers inlined.
  { find: /^var(?= \S+ = -?\d+;$)/gm, put: "const" },
];

/** Of the fields of its state, an array has the first too, and `portable-codec.ts` reads the second. */
const SHARED_NAMES = ["length", "window"];

export function trimmedPako(source: string, path: string): TransformResult {
  const publicNames = withoutComments(readFileSync(path.replace(/mjs$/, "d.ts"), "utf8")).match(/\w+/g) ?? [];
  // pako looks none of them up by a string.
  const fields = new Set(source.match(/(?<=^\t\tthis\.)\w+(?= = )/gm));
  const { code, map, errors } = minifySync(path, withCuts("pako", source, CUTS), {
    module: true,
    sourcemap: true,
    mangle: false,
    mangleProps: { include: new RegExp(`^(?:${[...fields].join("|")})$`), reserved: [...publicNames, ...SHARED_NAMES] },
  });
  if (errors.length > 0) throw new Error(`pako was cut wrongly: ${errors[0].message}`);
  return { code, map };
}
