import { execFileSync } from "node:child_process";
import { createReadStream, readFileSync, statSync } from "node:fs";
import { readArchive } from "../../archive/verify/read-archive.js";
import { nodeCodec } from "../../hosts/node/node-codec.js";
import { Mode } from "../../lib/file-mode.js";
import { DEFAULT_LIMITS } from "../../lib/limits.js";
import type { Result } from "./work.js";

/** For outputs that are archives or folders. */
export async function requireSameFiles(ours: Result, theirs: Result): Promise<void> {
  const [a, b] = await Promise.all([ours, theirs].map(({ output }) => filesOf(asFile(output))));
  requireSame(a, b);
}

/** For commands that print the same lines, in any order. */
export function requireSameLines(ours: Result, theirs: Result): void {
  const [a, b] = [ours, theirs].map(({ printed }) => readFileSync(printed, "utf8").split("\n"));
  requireSame(a, b);
}

export function requireSame(a: readonly string[], b: readonly string[]): void {
  const [inA, inB] = [new Set(a), new Set(b)];
  const odd = a.find((item) => !inB.has(item)) ?? b.find((item) => !inA.has(item));
  if (odd !== undefined) throw new Error(`The outputs differ in ${odd.split("\0")[0]}, so no time is reported.`);
}

/** Each file of an archive, as its path, mode and digest with a NUL between them. */
export async function filesOf(path: string): Promise<string[]> {
  const { members } = await readArchive(createReadStream(path, { highWaterMark: 2 ** 20 }), {
    codec: nodeCodec,
    limits: DEFAULT_LIMITS,
  });
  return members
    .filter(({ mode }) => mode !== Mode.tree)
    .map((member) => [member.path, member.mode, member.digest].join("\0"));
}

/** A folder is compared as a tar of its files. */
function asFile(output: string): string {
  if (statSync(output).isFile()) return output;
  execFileSync("tar", ["-cf", `${output}.tar`, "--exclude=./.git", "--hard-dereference", "."], { cwd: output });
  return `${output}.tar`;
}
