// pako is a sixth of what a program that archives ships. A user's bundler can neither see which of its branches gitbale
// never takes, nor shorten the names of its private state, so the build does both.
import { readFileSync } from "node:fs";
import { type MinifyResult, minifySync } from "rolldown/utils";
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
  { find: /^\tif \((?:memLevel < 1|windowBits && \(|windowBits === 8|level === -1|!strm\) return -2).*/gm, put: "" },
  {
    find: /^\tif \((?:deflateStateCheck\(strm\) \|\| flush > 5|inflateStateCheck\(strm\) \|\| !strm\.output).*/gm,
    put: "",
  },
  { find: /!strm\.output \|\| strm\.avail_in !== 0 && !strm\.input \|\| /g, put: "" },
  { find: /(?<=if \()state\.sane(?=\))/g, put: "true" },
  { find: /^\t+state\.(?:sane|havedict|total|head) \+?= \w+;/gm, put: "" },
  // A new typed array is empty already, and every array can clear itself.
  { find: /^\t\tzero\(this\.\w+\);/gm, put: "" },
  { find: /(?<=^(?:function zero\$1\(buf\)|var zero = \(buf\) =>) \{$)[\s\S]*?(?=^\})/gm, put: "buf.fill(0);" },
  // Nothing here can run out of memory without throwing, and nothing reads these fields.
  {
    find: /^\t\tcase MEM:.*|^\t+(?:this|strm|s|state)\.(?:data_type|method|strategy|gzhead|flags) = [-\w]+;/gm,
    put: "",
  },
  // One stream inflates object after object, and can keep its tables.
  { find: /(?<=\bstate\.(?:len|dist)dyn )=(?= new Int32Array)/g, put: "??=" },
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

export function trimmedPako(source: string, path: string): Pick<MinifyResult, "code" | "map"> {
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
