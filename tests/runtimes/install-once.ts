import { execFileSync } from "node:child_process";
import { mkdirSync, mkdtempSync, realpathSync, renameSync, writeFileSync } from "node:fs";
import { rm } from "node:fs/promises";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { fileURLToPath } from "node:url";

function npm(cwd, ...args) {
  return execFileSync("npm", [...args, "--loglevel=error"], { cwd, encoding: "utf8" });
}

/** Makes a project in a new folder, whose one dependency is `source`. */
export function installInto(folder, source) {
  mkdirSync(folder);
  writeFileSync(join(folder, "package.json"), '{ "type": "module" }');
  npm(folder, "install", "--prefer-offline", "--no-audit", "--no-fund", source);
}

/** Packs gitbale and installs it outside the checkout, so that the tests run what a user gets. */
export default function setup() {
  const scratch = realpathSync(mkdtempSync(join(tmpdir(), "gitbale-")));
  process.env.GITBALE_SCRATCH = scratch;
  const name = npm(fileURLToPath(new URL("../..", import.meta.url)), "pack", "--pack-destination", scratch);
  renameSync(join(scratch, name.trim().split("\n").at(-1)), join(scratch, "gitbale.tgz"));
  installInto(join(scratch, "user"), join(scratch, "gitbale.tgz"));
  return () => rm(scratch, { recursive: true, force: true });
}
