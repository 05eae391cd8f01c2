// pako is a sixth of what a program that archives ships. A user's bundler can neither see which of its branches gitbale
// never takes, nor shorten the names of its private state, so the build does both.
import { readFileSync } from "node:fs";
import type { TransformResult } from "rolldown";
import { minifySync } from "rolldown/utils";

export const PAKO_FILE = /[\\/]pako[\\/]dist[\\/]pako\.mjs$/;

const REFUSE = 'throw new Error("not in this build of pako");';

/** Code is cut only together with a refusal of the settings that would lead to it. */
const CUTS: readonly { readonly find: RegExp; readonly put: string }[] = [
  // DEFLATE is written raw, with the default strategy.
  { find: /^\ts\.wrap = wrap;(?=\n\ts\.gzhead = null;)/gm, put: `if (wrap || strategy) ${REFUSE} $&` },
  { find: /(?<=if \()s\.status === (?:INIT|GZIP|EXTRA|NAME|COMMENT|HCRC)_STATE(?=\))/g, put: "false" },
  { find: /(?<=if \()strm\.state\.wrap === [12](?=\))/g, put: "false" },
  { find: /(?<=if \()s\.wrap <= 0(?=\))/g, put: "true" },
  { find: /\bs\.strategy === \S+(?= [?|])/g, put: "false" },
  // What is read is raw or in zlib's wrapper, never in gzip's.
  { find: /^\tstate\.wrap = wrap;/gm, put: `if (wrap & 2) ${REFUSE} $&` },
  { find: /^\t\tcase FLAGS:[\s\S]*?(?=\t\tcase DICTID:)/gm, put: "" },
  { find: /state\.wrap & 2 && hold === 35615|state\.wrap && state\.flags|state\.flags(?= \? )/g, put: "false" },
  // Only as `const` are its numbers inlined.
  { find: /^var(?= \S+ = -?\d+;$)/gm, put: "const" },
];

/** No built-in object has a property that is spelled so, and pako looks none up by a string. */
const SNAKE_CASE = /^[a-z]+(?:_[a-z]+)+$/;

export function trimmedPako(source: string, path: string): TransformResult {
  const publicNames = readFileSync(path.replace(/mjs$/, "d.ts"), "utf8").match(/\w+/g) ?? [];
  const { code, map, errors } = minifySync(path, withoutUnusedBranches(source), {
    module: true,
    sourcemap: true,
    mangle: false,
    mangleProps: { include: SNAKE_CASE, reserved: publicNames },
  });
  if (errors.length > 0) throw new Error(`pako was cut wrongly: ${errors[0].message}`);
  return { code, map };
}

/** Every line keeps its number, so source maps stay true. */
function withoutUnusedBranches(source: string): string {
  return CUTS.reduce((text, { find, put }) => {
    if (text.search(find) < 0) throw new Error(`pako no longer has ${find}; see scripts/build/pako.ts`);
    return text.replace(find, (found) => put.replace("$&", found) + found.replace(/[^\n]/g, ""));
  }, source);
}
