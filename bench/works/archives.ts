import { GITBALE } from "../measure.js";
import { runPage } from "../page.js";
import { requireSameFiles } from "./same-files.js";
import { program, type Work } from "./work.js";

/** Against `git archive`. */
function archiving(label: string, format: string, ours: Work["ours"]): Work {
  return {
    label,
    ours,
    theirs: ({ run, output }) => run("git", "archive", `--format=${format}`, "HEAD", "-o", output),
    check: requireSameFiles,
  };
}

function byCommand(label: string, format: string, ...flags: string[]): Work {
  return archiving(label, format, ({ run, output }) =>
    run(...GITBALE, "archive", `--format=${format}`, ...flags, "-o", output),
  );
}

export const zip: Work = byCommand("ZIP", "zip");
export const tgz: Work = byCommand("tar.gz", "tgz");
export const tar: Work = byCommand("tar", "tar");
export const reproducible: Work = byCommand("reproducible tar.gz", "tgz", "--reproducible");

export const pure: Work = archiving("ZIP on the portable codec", "zip", ({ run, output }) =>
  run("env", "GITBALE_PURE=1", ...GITBALE, "archive", "--format=zip", "-o", output),
);

export const library: Work = archiving("ZIP through the library", "zip", ({ run, output }) =>
  run(...program("zip"), output),
);

/** The page's own clock runs from opening the repository, which is in memory, to the archive's last byte. */
export const chromium: Work = archiving("ZIP in Chromium", "zip", ({ repository, output }) =>
  runPage("zip-page", { repository, output }),
);
