import { GITBALE } from "../measure.js";
import { requireSameFiles, requireSameLines } from "./same-files.js";
import type { Work } from "./work.js";

export const snapshot: Work = {
  label: "snapshot",
  ours: ({ run, output }) => run(...GITBALE, "snapshot", "--format=zip", "-o", output),
  theirs: ({ run, output }) =>
    run("sh", "-c", 'git -c core.quotePath=false ls-files -co --exclude-standard | zip -qy -@ "$0"', output),
  check: requireSameFiles,
};

export const status: Work = {
  label: "status",
  ours: ({ run }) => run(...GITBALE, "status", "--porcelain"),
  theirs: ({ run }) => run("git", "status", "--porcelain"),
  check: requireSameLines,
};
