// One repository that uses everything a file system has to serve, and ways to get it onto one.
import { createHash } from "node:crypto";
import { chmodSync, lstatSync, readdirSync, readFileSync, readlinkSync, rmSync, symlinkSync } from "node:fs";
import { join } from "node:path";
import { noise } from "../support/place.js";
import { withSubmodules } from "../support/samples.js";

export const LARGE = noise(700_000, "large");
export const MOVIE = noise(300_000, "movie");
export const AWKWARD = "größe #1 %41+&.txt";

let built = null;

/**
 * Packed and loose objects and refs, nested submodules, an LFS object, a mode, a symlink, and edits on disk. Files to
 * read as they are lie in `.git/probe`. Without `links`, the symlink is checked out as a file, as git does on Windows.
 */
export function fixture({ links = true } = {}) {
  built ??= build();
  const repo = built.copy();
  if (!links) {
    rmSync(repo.file("link"));
    repo.write({ link: "top.txt" }).git("config", "core.symlinks", "false");
  }
  return repo;
}

function build() {
  const repo = withSubmodules();
  const oid = createHash("sha256").update(MOVIE).digest("hex");
  repo.write({
    ".gitignore": "*.log\n",
    ".gitattributes": "*.mov filter=lfs -text\n",
    "film.mov": `version https://git-lfs.github.com/spec/v1\noid sha256:${oid}\nsize ${MOVIE.length}\n`,
    "run.sh": "#!/bin/sh\n",
    "large.bin": LARGE,
    "docs/größe 🎉.txt": "unicode\n".repeat(500),
    "gone.txt": "soon\n",
    empty: "",
  });
  chmodSync(repo.file("run.sh"), 0o755);
  symlinkSync("top.txt", repo.file("link"));
  repo.commit().git("tag", "-a", "-m", "First", "v1");
  repo.git("gc", "-q");
  rmSync(repo.file("gone.txt"));
  repo.commit({ "top.txt": "changed\n", "docs/new.txt": "new\n" }).git("branch", "topic/ü#%41");
  repo.write({
    "top.txt": "edited on disk\n",
    "untracked.txt": "untracked\n",
    "ignored.log": "ignored\n",
    [`.git/lfs/objects/${oid.slice(0, 2)}/${oid.slice(2, 4)}/${oid}`]: MOVIE,
    ".git/probe/large": LARGE,
    ".git/probe/empty": "",
    [`.git/probe/${AWKWARD}`]: "awkward",
    ".git/probe/folder/inner": "inner",
  });
  for (const folder of [".", "vendor/lib", "vendor/lib/inner"]) repo.at(folder).git("update-server-info");
  return repo;
}

/** Every file and symlink as `{ path, content, mode, target }`, with paths that start from the folder. */
export function filesIn(place, folder = "") {
  return readdirSync(place.file(folder)).flatMap((name) => {
    const path = join(folder, name);
    const stat = lstatSync(place.file(path));
    if (stat.isDirectory()) return filesIn(place, path);
    if (stat.isSymbolicLink()) return { path, target: readlinkSync(place.file(path)) };
    return { path, content: new Uint8Array(readFileSync(place.file(path))), mode: (stat.mode & 0o777) | 0o200 };
  });
}

/** Copies the result of `filesIn` to "/repo" of an `fs.promises` look-alike. It runs in a browser too. */
export async function copyInto(promises, files) {
  for (const { path, content, mode, target } of files) {
    const full = `/repo/${path}`;
    for (const { index } of full.matchAll(/(?<=.)\//g)) await promises.mkdir(full.slice(0, index)).catch(() => {});
    await (target ? promises.symlink(target, full) : promises.writeFile(full, content, { mode }));
  }
}
