import { renameSync, rmSync, symlinkSync } from "node:fs";
import { expect, it } from "vitest";
import { openRepository } from "../../api/index.js";
import { diskFileSystem } from "../../api/node.js";
import { expectFailure, scratch } from "../support/place.js";
import { project } from "../support/samples.js";

async function expectSameLocation(place, env = {}) {
  const repo = await place.open({ env: { ...place.env, ...env } });
  const ask = (...args) => place.text("rev-parse", ...args, { env, check: false });
  expect({
    gitDir: repo.gitDir,
    workTree: repo.workTree ?? "",
    subfolder: repo.subfolder,
    head: await repo.resolve("HEAD"),
  }).toEqual({
    gitDir: ask("--absolute-git-dir"),
    workTree: ask("--show-toplevel"),
    subfolder: ask("--show-prefix").slice(0, -1),
    head: ask("HEAD"),
  });
}

it("finds the nearest repository in every layout", async () => {
  const main = project();
  const parent = main.at("..");
  parent.git("clone", "-q", "--bare", "repo", "bare.git");
  parent.git("clone", "-q", "--depth=1", `file://${main.path}`, "shallow");
  parent.git("clone", "-q", "--separate-git-dir=apart.git", "repo", "apart");
  parent.at("bare.git").git("worktree", "add", "-q", "../of-bare", "topic/one");
  main.git("worktree", "add", "-q", "../linked", "topic/one");
  main.init("src/inner").commit();
  symlinkSync("repo/src", parent.file("link"));
  const starts = [
    "repo",
    "repo/src/deep",
    "repo/.git/refs",
    "repo/.git/logs",
    "repo/src/inner",
    "link",
    "bare.git/objects",
    "shallow",
  ];
  for (const start of [...starts, "apart/lib", "linked/src", "of-bare"]) await expectSameLocation(parent.at(start));
});

it("obeys GIT_DIR, GIT_WORK_TREE, core.worktree and GIT_CEILING_DIRECTORIES", async () => {
  const place = project();
  await expectSameLocation(place.at(".."), { GIT_DIR: "repo/.git" });
  await expectSameLocation(place.at("src/deep"), { GIT_DIR: "../../.git", GIT_WORK_TREE: ".." });
  await expectFailure(
    place.at("src").open({ env: { GIT_CEILING_DIRECTORIES: `/x:${place.path}` } }),
    "NOT_A_REPOSITORY",
  );
  place.git("config", "core.worktree", "../src");
  await expectSameLocation(place.at("src/deep"));
});

it("opens a copy that lost its empty folders", async () => {
  const place = project();
  place.git("gc", "-q");
  const head = place.text("rev-parse", "HEAD");
  const unborn = scratch().init();
  for (const path of [place.file(".git/refs"), unborn.file(".git/refs"), unborn.file(".git/objects")])
    rmSync(path, { recursive: true });
  expect(await (await place.open()).resolve("HEAD")).toBe(head);
  await expectFailure((await unborn.open()).resolve("HEAD"), "NO_COMMITS", /'main' has no commits yet/);
});

it("says why there is no repository", async () => {
  const place = scratch();
  await expectFailure(place.open(), "NOT_A_REPOSITORY", /no git repository at or above/);
  await expectFailure(place.at("nowhere").open(), "NOT_A_REPOSITORY", /nowhere/);
  await expectFailure(
    place.write({ ".git": "gitdir: ../gone\r\n" }).open(),
    "NOT_A_REPOSITORY",
    /points to \.\.\/gone,/,
  );
  await expectFailure(openRepository("."), "INVALID_ARGUMENT", /no file system/);
});

it.each([
  ["[core]\nrepositoryformatversion = 2", /format version 2/],
  ["[core]\nrepositoryformatversion = 1\n[extensions]\nfuture = yes", /extension 'future'/],
  ["[core]\nrepositoryformatversion = 1\n[extensions]\nobjectFormat = blake3", /'blake3'/],
  ["[core]\nrepositoryformatversion = 1\n[extensions]\nrefStorage = cloud", /'cloud'/],
  [
    "[core]\nrepositoryformatversion = 0\n[extensions]\nobjectFormat = sha256",
    /'objectformat' without format version 1/,
  ],
])("refuses by name a format that it does not know: %#", async (config, message) => {
  await expectFailure(scratch().init().write({ ".git/config": config }).open(), "UNSUPPORTED", message);
});

it("gathers config from every level in git's order", async () => {
  const place = project();
  const level = (name) => `[test]\nlevel = ${name}\n`;
  const conditions = [
    "gitdir:repo/",
    "gitdir/i:REPO/.git",
    "gitdir:other/",
    "gitdir:./",
    "onbranch:ma*",
    "onbranch:topic/",
    "hasconfig:remote.*.url:https://example.com/**",
  ];
  place.at(place.home).write({
    system: level("system"),
    ".config/git/config": level("xdg"),
    ".gitconfig": `[include]\npath = absent\npath = ~/included\n${conditions.map((each, n) => `[includeIf "${each}"]\npath = if${n}\n`).join("")}${level("global")}`,
    included: level("included"),
    ...Object.fromEntries(conditions.map((_, n) => [`if${n}`, level(`if${n}`)])),
  });
  place.git("remote", "add", "origin", "https://example.com/a/b.git");
  place.git("config", "test.level", "local");
  place.git("config", "extensions.worktreeConfig", "true");
  place.git("config", "--worktree", "test.level", "worktree");
  const base = {
    GIT_CONFIG_NOSYSTEM: "0",
    GIT_CONFIG_SYSTEM: `${place.home}/system`,
    GIT_CONFIG_COUNT: "1",
    GIT_CONFIG_KEY_0: "test.level",
    GIT_CONFIG_VALUE_0: "env",
  };
  for (const env of [
    base,
    { GIT_CONFIG_GLOBAL: `${place.home}/included`, GIT_CONFIG_PARAMETERS: "'test.level'='it'\\''s'" },
  ]) {
    const { config } = await place.open({ env: { ...place.env, ...env }, config: { "Test.Level": "flag" } });
    expect(config.getAll("test.level").join("\n")).toBe(
      place.text("-c", "test.level=flag", "config", "--get-all", "test.level", { env }),
    );
  }
  expect((await openRepository(place.path, { fs: diskFileSystem })).config.getAll("test.level")).toEqual([
    "local",
    "worktree",
  ]);
});

it("names the file and the line of bad config, and stops includes that go round", async () => {
  const place = scratch().init();
  renameSync(place.file(".git/config"), place.file(".git/good"));
  await expectFailure(place.write({ ".git/config": "[core]\n\n=" }).open(), "BAD_CONFIG", /\.git\/config: line 3/);
  await expectFailure(
    place.write({ ".git/config": "[include]\npath = config" }).open(),
    "LIMIT_EXCEEDED",
    /maxIncludeDepth/,
  );
  for (let n = 0; n < 9; n++)
    place.write({ [`.git/${n || "config"}`]: `[include]\n${`path = ${n + 1}\n`.repeat(20)}` });
  await expectFailure(place.open(), "LIMIT_EXCEEDED", /maxIncludeDepth/);
});

it("obeys safe.bareRepository, but not from the repository's own config", async () => {
  const main = project();
  main.git("clone", "-q", "--bare", ".", "embedded.git");
  main.git("worktree", "add", "-q", "../linked", "topic/one");
  const bare = main.at("embedded.git");
  bare.git("config", "safe.bareRepository", "explicit");
  await expectSameLocation(bare);
  await expectFailure(bare.open({ config: { "safe.bareRepository": "explicit" } }), "NOT_A_REPOSITORY");
  await expectFailure(bare.open({ config: { "safe.bareRepository": "no" } }), "BAD_CONFIG");

  bare.git("config", "safe.bareRepository", "all");
  bare.git("config", "--global", "safe.bareRepository", "explicit");
  expect(bare.exec("git", "rev-parse", { check: false }).stderr).toMatch(/safe.bareRepository/);
  await expectFailure(bare.at("refs").open(), "NOT_A_REPOSITORY", /safe.bareRepository/);
  await expectSameLocation(bare, { GIT_DIR: "." });
  // Git 2.39 refuses these too; 2.55 does not.
  for (const inside of [main.at(".git"), main.at(".git/worktrees/linked")])
    expect((await inside.open()).gitDir).toBe(inside.path);
});
