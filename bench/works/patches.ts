import { readFileSync } from "node:fs";
import { GITBALE, git } from "../measure.js";
import { requireSame } from "./same-files.js";
import type { Result, Work } from "./work.js";

/** Patches need not be the same, but their changed lines may differ in number by no more than this share. */
const TOLERANCE = 0.02;

export const diff: Work = {
  label: "patch between two releases",
  ours: ({ run, repository }) => run(...GITBALE, "diff", ...lastReleases(repository)),
  theirs: ({ run, repository }) => run("git", "diff", ...lastReleases(repository)),
  check(ours, theirs): void {
    const [a, b] = [ours, theirs].map(outlineOf);
    requireSame(a.files, b.files);
    if (Math.abs(a.changed - b.changed) > TOLERANCE * b.changed)
      throw new Error(`The patches change ${a.changed} and ${b.changed} lines, so no time is reported.`);
  },
};

/** The two highest tags such as v2.55.0, the older first. */
function lastReleases(repository: string): string[] {
  const tags = git(repository, ["tag", "--sort=version:refname"]).split("\n");
  const releases = tags.filter((tag) => /^v\d+\.\d+\.0$/.test(tag));
  if (releases.length < 2) throw new Error(`${repository} needs two tags such as v1.0.0.`);
  return releases.slice(-2);
}

function outlineOf({ printed }: Result): { files: string[]; changed: number } {
  const lines = readFileSync(printed, "latin1").split("\n");
  return {
    files: lines.filter((line) => /^(?:diff --git|index) /.test(line)),
    changed: lines.filter((line) => /^[-+]/.test(line) && !/^(?:---|\+\+\+) "?[ab]?\//.test(line)).length,
  };
}
