import { execFileSync } from "node:child_process";
import { existsSync } from "node:fs";
import { git, gitDirOf, measure, ROOT, type Usage } from "../measure.js";
import { filesOf, requireSame } from "./same-files.js";

/** isomorphic-git knows no attributes or modes, so its output is held only to the names of HEAD's files. */
export async function measureIsomorphicGit(repository: string, scratch: string): Promise<Usage> {
  const [peer, output] = [`${ROOT}bench/peer`, `${scratch}/isomorphic.zip`];
  if (!existsSync(`${peer}/node_modules`)) execFileSync("npm", ["ci"], { cwd: peer, stdio: "inherit" });
  const usage = await measure(
    [process.execPath, `${peer}/isomorphic-zip.js`, gitDirOf(repository), output],
    repository,
  );
  const listing = git(repository, ["ls-tree", "-rz", "HEAD"]);
  requireSame(
    (await filesOf(output)).map((line) => line.split("\0")[0]),
    Array.from(listing.matchAll(/ blob \w+\t([^\0]+)/g), ([, path]) => path),
  );
  return usage;
}
