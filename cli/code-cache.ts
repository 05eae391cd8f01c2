// V8 trusts a code cache: it checks its own version, its flags and the length of the source, and no more. It crashes on a
// cache that is damaged or that another build of Node made, and runs old code from a stale one. So ours ends in a seal.
import { readFileSync, statSync } from "node:fs";
import { crc32 } from "node:zlib";

const SEAL_SIZE = 4;

/** A checksum over the Node that is running, the script and its compiled code. */
function sealOf(script: Buffer, code: Buffer): Buffer {
  const { versions, platform, arch, execPath } = process;
  // The size tells apart two builds of one version, such as the official one and a distribution's.
  const engine = JSON.stringify([versions, platform, arch, statSync(execPath).size]);
  const seal = Buffer.alloc(SEAL_SIZE);
  seal.writeUInt32BE(crc32(code, crc32(script, crc32(engine))));
  return seal;
}

/** The content of a cache file, for code that this Node compiled from `script` without flags. */
export function sealCodeCache(script: Buffer, code: Buffer): Buffer {
  return Buffer.concat([code, sealOf(script, code)]);
}

/** The compiled code in the file at `path`, if it is whole and this very Node made it from this very script. */
export function readCodeCache(path: string, script: Buffer): Buffer | undefined {
  if (process.execArgv.length > 0 || process.env.NODE_OPTIONS) return undefined;
  try {
    const file = readFileSync(path);
    const code = file.subarray(0, -SEAL_SIZE);
    return sealOf(script, code).equals(file.subarray(-SEAL_SIZE)) ? code : undefined;
  } catch {
    // The cache only saves time, so no reason for which it cannot be read matters.
    return undefined;
  }
}
