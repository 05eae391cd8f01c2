import { parserTargets } from "./parser-targets.js";
import { repositoryTarget } from "./repository-target.js";

/** By name: a function of bytes that throws, hangs or swells only where gitbale has a fault. */
export const targets = { ...parserTargets, repository: repositoryTarget };

/** What Jazzer.js calls. */
export function fuzz(data) {
  return targets[process.env.FUZZ_TARGET](new Uint8Array(data));
}
