import { execFileSync } from "node:child_process";
import { mkdtempSync, realpathSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";

/** Builds the command that the tests run, unless GITBALE_BUILT is set, and gives them one scratch folder that is removed at the end. */
export default function setup() {
  if (!process.env.GITBALE_BUILT) execFileSync("npm", ["run", "--silent", "build"], { stdio: "inherit" });
  const scratch = realpathSync(mkdtempSync(join(tmpdir(), "gitbale-")));
  process.env.GITBALE_SCRATCH = scratch;
  return () => rmSync(scratch, { recursive: true, force: true });
}
