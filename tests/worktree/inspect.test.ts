import { expect, it } from "vitest";
import { inspect } from "../../api/node.js";
import { Config } from "../../lib/config/config.js";
import { publicUrlOf } from "../../repo/remote-url.js";
import { scratch } from "../support/place.js";
import { project } from "../support/samples.js";

it("says where a clone's code came from", async () => {
  const source = project();
  source.git("clone", "-q", ".", "../clone");
  const place = source.at("../clone");
  place.git("reset", "-q", "--hard", "HEAD~2");
  place.commit({ ".gitignore": "*.log\n" }).git("tag", "-a", "-m", "Second", "v2.0");
  place.git("tag", "latest");
  place.git("remote", "set-url", "origin", "hub:team/app.git");
  place.git("config", "url.https://bot:token@example.com/.insteadOf", "hub:");
  const repo = await place.write({ "src/new.py": "", "src/run.log": "" }).at("src").open();
  expect(await inspect(repo, { file: "new.py" })).toEqual({
    root: place.path,
    gitDir: place.file(".git"),
    commit: place.text("rev-parse", "HEAD"),
    branch: "main",
    upstream: "origin/main",
    ahead: 1,
    behind: 2,
    tags: ["latest", "v2.0"],
    describe: "v2.0",
    origin: "https://example.com/team/app.git",
    uncommittedChanges: false,
    untrackedFiles: true,
    pathInArchive: "src/new.py",
  });
  for (const file of ["run.log", "absent", "deep", source.file("README.md")])
    expect((await inspect(repo, { file })).pathInArchive).toBeNull();
  expect(place.write({ empty: "changed" }).bale("info").toString()).toMatch(
    /Upstream +origin\/main \(1 ahead, 2 behind\)\n.*uncommitted changes, untracked files\n$/s,
  );
});

it("gives null for what does not apply", async () => {
  const nothing = { upstream: null, ahead: null, behind: null, origin: null, pathInArchive: null };
  expect(await inspect(await scratch().init().open())).toMatchObject({
    ...nothing,
    commit: null,
    branch: "main",
    describe: null,
    tags: [],
  });
  const place = project();
  place.git("checkout", "-q", "--detach");
  expect(await inspect(await place.open())).toMatchObject({
    ...nothing,
    branch: null,
    describe: place.text("describe", "--tags"),
  });
  expect(await inspect(await place.at(".git").open())).toMatchObject({
    root: null,
    uncommittedChanges: null,
    untrackedFiles: null,
  });
});

it.each([
  ["https://token@example.com/a.git?private_token=x", "https://example.com/a.git"],
  ["https://user:p@ss/word@example.com:8443/a.git", "https://example.com:8443/a.git"],
  ["https://example.com:8443/@scope/a.git", "https://example.com:8443/@scope/a.git"],
  ["ssh://git:secret@example.com/a.git", "ssh://git@example.com/a.git"],
  ["git@example.com:team/a.git", "git@example.com:team/a.git"],
  ["https://user:1234/SECRET@example.com/a", "https://example.com/a"],
  [" https://me@mail:/SECRET@example.com/a", "https://example.com/a"],
  ["user:SEC@RET@example.com:a", "user@example.com:a"],
  ["https://[::1]/a@b/c", "https://[::1]/a@b/c"],
  ["/srv/a@b.git", "/srv/a@b.git"],
])("publishes %s as %s", (value, shown) => {
  expect(publicUrlOf(new Config([{ key: "remote.origin.url", value }]), "origin")).toBe(shown);
});
