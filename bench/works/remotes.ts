import { rmSync } from "node:fs";
import { GITBALE } from "../measure.js";
import { requireSameFiles } from "./same-files.js";
import type { Work } from "./work.js";

const served = { isServed: true, check: requireSameFiles };

function cloning(...flags: string[]): Work {
  return {
    ...served,
    label: ["clone", ...flags].join(" "),
    ours: ({ run, url, output }) => run(...GITBALE, "clone", "-q", ...flags, url, output),
    theirs: ({ run, url, output }) => run("git", "clone", "-q", ...flags, url, output),
  };
}

export const clone: Work = cloning();
export const shallowclone: Work = cloning("--depth=1");

const CLONE_AND_ARCHIVE =
  'git clone -q --bare --depth=1 "$0" "$1.git"; git -C "$1.git" archive --format=zip -o "$1" HEAD';

export const remote: Work = {
  ...served,
  label: "ZIP from a URL",
  ours: ({ run, url, output }) => run(...GITBALE, "archive", `--remote=${url}`, "--format=zip", "-o", output),
  theirs: ({ run, url, output }) => {
    rmSync(`${output}.git`, { recursive: true, force: true });
    return run("sh", "-ec", CLONE_AND_ARCHIVE, url, output);
  },
};

/** git's smallest way to get one folder. */
const SPARSE_CLONE = `git clone -q --depth=1 --filter=blob:none --sparse "$0" "$1"; git -C "$1" sparse-checkout set xdiff
  find "$1" -maxdepth 1 -mindepth 1 ! -name xdiff -exec rm -rf {} +`;

export const xdiff: Work = {
  ...served,
  label: "download of xdiff/",
  ours: ({ run, url, output }) => run(...GITBALE, "download", `${url}#:xdiff`, `${output}/xdiff`),
  theirs: ({ run, url, output }) => run("sh", "-ec", SPARSE_CLONE, url, output),
};
