import { execFileSync } from "node:child_process";
import { accessSync, constants, mkdtempSync, realpathSync, rmSync, statfsSync, writeFileSync } from "node:fs";
import { rm } from "node:fs/promises";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { reportMissing } from "./tools.js";

const MEMORY = "/dev/shm";
const ROOM_NEEDED = 4 * 2 ** 30;

/** In a container it is often tiny, or forbids running a script. */
function memorySuits() {
  const probe = join(MEMORY, `gitbale-probe-${process.pid}`);
  try {
    writeFileSync(probe, "", { mode: 0o700, flag: "wx" });
  } catch {
    return false;
  }
  try {
    accessSync(probe, constants.X_OK);
    const { bavail, bsize } = statfsSync(MEMORY);
    return bavail * bsize >= ROOM_NEEDED;
  } catch {
    return false;
  } finally {
    rmSync(probe);
  }
}

/**
 * Builds the command that the tests run, unless GITBALE_BUILT is set, and gives them one scratch folder that is removed at
 * the end. It is in memory where that suits, unless TMPDIR names a place.
 */
export default function setup() {
  if (!process.env.GITBALE_BUILT) execFileSync("npm", ["run", "--silent", "build"], { stdio: "inherit" });
  const parent = !process.env.TMPDIR && memorySuits() ? MEMORY : tmpdir();
  const scratch = realpathSync(mkdtempSync(join(parent, "gitbale-")));
  process.env.GITBALE_SCRATCH = scratch;
  return async () => {
    reportMissing();
    // The last worker is still being stopped. If this blocked, vitest would miss its exit and report a timeout.
    await rm(scratch, { recursive: true, force: true });
  };
}
