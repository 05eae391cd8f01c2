import { beforeAll, expect, it } from "vitest";
import { walkTree } from "../../api/node.js";
import { idOf, put } from "../support/craft.js";
import { expectFailure, gather, type Place } from "../support/place.js";
import { project } from "../support/samples.js";

let place: Place;
beforeAll(() => {
  place = project();
  place.git("checkout", "-q", "topic/one", { when: "1700050000 +0000" });
  place
    .commit({ side: "s" }, "On the side (1.5)", "1700060000 +0000")
    .git("checkout", "-q", "main", { when: "1700070000 +0000" });
  place.git("merge", "-q", "--no-ff", "-m", "Merge", "topic/one", { when: "1700080000 +0000" });
  place.git("branch", "light", "HEAD~4");
  place.git("remote", "add", "origin", "https://example.com/a.git");
  place.git("update-ref", "refs/remotes/origin/main", "HEAD~2");
  place.git("symbolic-ref", "refs/remotes/origin/HEAD", "refs/remotes/origin/main");
  place.git("branch", "-q", "-u", "origin/main");
  place.git("branch", "-q", "-u", "main", "topic/one");
  place.write({ ".git/FETCH_HEAD": `${place.text("rev-parse", "HEAD~3")}\t\tbranch 'main' of somewhere\n` });
});

it.each([
  ...[
    "@",
    "HEAD^",
    "HEAD^2",
    "HEAD^0",
    "HEAD~",
    "main~3^",
    "@^2~1",
    "nested",
    "nested^{}",
    "nested^{tag}",
    "nested^{commit}",
    "nested~1",
  ],
  ...[
    "v1.0^{tree}",
    "v1.0^{object}",
    "HEAD:",
    "HEAD:src/",
    "v1.0:docs/größe",
    "HEAD:./main.txt",
    "HEAD:../README.md",
    ":README.md",
    ":0:./copy.txt",
  ],
  ...["light", "heads/light", "refs/heads/light", "origin", "origin/main", "FETCH_HEAD", "ORIG_HEAD"],
  ...[
    "main@{0}",
    "main@{2}",
    "@{1}",
    "HEAD@{1}",
    "@{-1}",
    "@{-1}~1",
    "@{u}",
    "main@{UPSTREAM}^",
    "topic/one@{upstream}",
    "@{push}",
  ],
  ...["main@{2023-11-15 01:00:00 +0000}", "main@{1700009000}", "main@{1990-01-01 00:00:00}", "main@{now}"],
  ...[
    ":/Edit 2",
    ":/^On.*side",
    ":/\\(1\\.[0-9]\\)",
    ":/nothing|Body of 1",
    ":/!-Merge",
    "HEAD^{/Edit}",
    "HEAD^2^{/Edit}~1",
  ],
])("resolves %s as git does", async (rev) => {
  const start = place.at("src");
  expect(await (await start.open()).resolve(rev)).toBe(start.text("rev-parse", "--verify", rev));
});

it("resolves short ids in either case, and describe names", async () => {
  const repo = await place.open();
  for (const rev of [
    place.text("rev-parse", "--short=5", "HEAD~2").toUpperCase(),
    `${place.text("describe", "--match=v*")}^2`,
  ]) {
    expect(await repo.resolve(rev)).toBe(place.text("rev-parse", rev));
  }
});

it("settles an ambiguous short id by what the rest of the revision needs", async () => {
  const own = project();
  const start = own.text("rev-parse", "HEAD").slice(0, 4);
  let n = 0;
  while (!idOf("blob", `${n}`).startsWith(start)) n++;
  put(own, "blob", `${n}`);
  const repo = await own.open();
  await expectFailure(repo.resolve(start), "AMBIGUOUS_REVISION", /\(commit\)/);
  expect(await repo.resolve(`${start}~1`)).toBe(own.text("rev-parse", `${start}~1`));
});

it("warns when a name is both a tag and a branch", async () => {
  const warnings = [];
  await (await place.open({ onWarning: ({ message }) => warnings.push(message) })).resolve("light");
  expect(warnings).toEqual(["'light' is ambiguous; taking refs/tags/light over refs/heads/light"]);
});

it.each([
  ["nowhere", "UNKNOWN_REVISION"],
  ["HEAD~99", "UNKNOWN_REVISION"],
  ["HEAD^3", "UNKNOWN_REVISION"],
  ["main@{99}", "UNKNOWN_REVISION"],
  ["light@{u}", "UNKNOWN_REVISION"],
  ["@{-9}", "UNKNOWN_REVISION"],
  ["", "UNKNOWN_REVISION"],
  ["HEAD:absent", "PATH_NOT_FOUND"],
  ["HEAD:README.md/x", "PATH_NOT_FOUND"],
  ["HEAD^{blob}", "WRONG_OBJECT_TYPE"],
  ["HEAD^{tree}^", "WRONG_OBJECT_TYPE"],
  [":/(a+)+$", "UNSUPPORTED"],
])("refuses '%s' with %s", async (rev, code) => {
  await expectFailure((await place.open()).resolve(rev), code);
});

it("walks a tree in git's order", async () => {
  const entries = await gather(walkTree(await place.open(), "nested"));
  const lines = entries.map(
    ({ mode, type, id, path }) => `${mode.toString(8).padStart(6, "0")} ${type} ${id}\t${path}\0`,
  );
  expect(lines.join("")).toBe(place.text("ls-tree", "-rtz", "nested"));
});
