// Repositories that several test files start from.
import { chmodSync, readdirSync, readFileSync, symlinkSync } from "node:fs";
import { join } from "node:path";
import { noise, ROOT, scratch } from "./place.js";
import { extract, unpack } from "./unpack.js";

/** Runs `build` once for each list of arguments, and gives every caller a copy of the place that it returns, and its home. */
export function sample(build) {
  const built = new Map();
  return (...args) => {
    const key = JSON.stringify(args);
    if (!built.has(key)) built.set(key, build(...args));
    const original = built.get(key);
    const copy = original.copy();
    if (readdirSync(original.home).length > 0) copy.exec("cp", "-a", `${original.home}/.`, copy.home);
    return copy;
  };
}

/** Six commits with deltas, modes, links, awkward names, tags and a branch. Takes flags for `git init`. */
export const project = sample(buildProject);

function buildProject(...initFlags) {
  const repo = scratch()
    .init("repo", ...initFlags)
    .write({
      "README.md": "# Sample\n",
      empty: "",
      "bin/run.sh": "#!/bin/sh\n",
      "noise.bin": noise(150_000),
      "lib/a.h": "a",
      "lib-old.txt": "sorts before the folder",
      "lib.css": "so does this",
      constructor: "a name that every object has",
      "docs/größe/日本語 🎉.txt": "unicode",
      "docs/-dash": "dash",
      'docs/tab\t"quote"': "quoted",
      "src/deep/er/x.c": "int x;\n",
    });
  chmodSync(repo.file("bin/run.sh"), 0o755);
  symlinkSync("../README.md", repo.file("docs/link"));
  const lines = Array.from({ length: 2000 }, (_, n) => `row ${n} ${noise(8, n).toString("hex")}\n`);
  for (let n = 0; n < 6; n++) {
    lines[n * 300] = `edit ${n}\n`;
    const files = { "src/main.txt": lines.slice(0, 2000 - n * 30).join(""), "src/copy.txt": lines.slice(80).join("") };
    repo.commit(files, `Edit ${n}\n\nBody of ${n}.`, `${1700000000 + n * 4000} +0100`);
    if (n !== 2) continue;
    repo.git("tag", "-a", "-m", "First", "v1.0");
    repo.git("tag", "-a", "-m", "A tag of a tag", "nested", "v1.0");
    repo.git("branch", "topic/one");
  }
  repo.git("tag", "light", "HEAD~1");
  return repo;
}

/** `repo` holds `vendor/lib`, named "other-name", which holds `inner`. */
export function withSubmodules() {
  return submodulesAndSources().at("repo");
}

const submodulesAndSources = sample(() => {
  const place = scratch();
  place.init("inner").commit({ "inner.txt": "inner\n" });
  const lib = place.init("lib");
  lib.commit({
    "lib.txt": "one\n",
    "skip.txt": "x",
    ".gitattributes": "skip.txt export-ignore\n",
    ".gitignore": "*.o\n",
  });
  lib.git("submodule", "add", "../inner", "inner");
  lib.commit();
  const repo = place.init().commit({ "top.txt": "top\n" });
  repo.git("submodule", "add", "--name", "other-name", "../lib", "vendor/lib");
  repo.git("submodule", "update", "--init", "--recursive");
  repo.commit();
  return place;
});

/** One of the repositories that git 2.55 wrote, which older versions cannot make. */
export function modern(path) {
  const entries = unpack(readFileSync(join(ROOT, "testrepos/modern.tar.gz")));
  const wanted = entries.filter((entry) => entry.path.startsWith(`${path.split("/")[0]}/`));
  return extract(scratch(), wanted).at(path);
}
