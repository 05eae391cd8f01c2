// Runs each block of docs/recipes.md as it is written, with a server on loopback in place of the host.
import { spawn } from "node:child_process";
import { once } from "node:events";
import { readFileSync } from "node:fs";
import { text } from "node:stream/consumers";
import { describe, expect, it } from "vitest";
import { gitServer } from "../support/git-server.js";
import { COMMAND, ROOT, scratch } from "../support/place.js";
import { lacks } from "../support/tools.js";
import { filesOf } from "../support/unpack.js";

const BLOCKS = Array.from(
  readFileSync(`${ROOT}docs/recipes.md`, "utf8").matchAll(/^```sh\r?\n(.*?)^```/gms),
  ([, code]) => code,
);
const [NPM, SDIST, MAKE_DIST, DRIFTED, EXPERIMENT, TEMPLATE, ...UNTESTED] = BLOCKS;

/** It must not block, since the server runs in this process. */
async function follow(place, block, url = "") {
  const script = block.replaceAll(/(?:https:\/\/github\.com\/|github:)owner\/name/g, `${url}/repo`);
  expect(script.replaceAll(url, "")).not.toMatch(/:\/\/|\b(?:github|gitlab|bitbucket|codeberg):|npm pack \w/);
  const identity = ["AUTHOR", "COMMITTER"].flatMap((role) => [
    [`GIT_${role}_NAME`, "A"],
    [`GIT_${role}_EMAIL`, "a@example.com"],
  ]);
  const { PATH, GITBALE_PURE } = process.env;
  const env = {
    PATH,
    GITBALE_PURE,
    npm_config_offline: "true",
    npm_config_update_notifier: "false",
    ...Object.fromEntries(identity),
    ...place.env,
  };
  const command = `gitbale() { "${process.execPath}" "${COMMAND}" "$@"; }\n${script}`;
  const child = spawn("bash", ["-eo", "pipefail", "-c", command], {
    cwd: place.path,
    env,
    stdio: ["ignore", "pipe", "pipe"],
  });
  const [stdout, stderr, [status]] = await Promise.all([text(child.stdout), text(child.stderr), once(child, "exit")]);
  return { status, stdout, stderr };
}

it("has a test for every block", () => expect([BLOCKS.length, UNTESTED]).toEqual([6, []]));

describe.skipIf(lacks("bash"))("the recipe", () => {
  it.skipIf(lacks("npm"))("checks an npm package by URL", async () => {
    const manifest = JSON.stringify({ name: "name", version: "1.0.0", files: ["dist", "cli.js"] });
    const files = { "package.json": manifest, "README.md": "Read me\n", "cli.js": "run(1)\n", "src/a.ts": "a" };
    const repo = scratch()
      .init()
      .commit({ ...files, ".gitattributes": "README.md export-ignore\n" });
    repo.git("tag", "v1.0.0");
    const { url } = await gitServer(repo.write({ "dist/a.js": "built" }).at(".."));
    // The working tree stands in for the registry.
    const place = scratch();
    const honest = await follow(place, NPM.replace("name@1.0.0", `"${repo.path}"`), url);
    expect(honest).toMatchObject({
      status: 0,
      stdout: expect.stringMatching(/expected dist\/a\.js\n.* matches .*2 files omitted/),
    });
    repo.write({ "cli.js": "run(2)\n" });
    const edited = await follow(place, NPM.replace("name@1.0.0", `"${repo.path}"`), url);
    expect(edited).toMatchObject({ status: 1, stdout: expect.stringContaining("changed  cli.js (content)\n") });
  });

  it.skipIf(lacks("tar"))("checks an sdist as setuptools lays it out", async () => {
    const shipped = { "setup.py": "setup()\n", "src/name/a.py": "1\n" };
    const repo = scratch()
      .init()
      .commit({ ...shipped, "tox.ini": "" });
    repo.git("tag", "v1.0.0");
    const generated = { "PKG-INFO": "x", "src/name.egg-info/SOURCES.txt": "x", "setup.cfg": "[egg_info]\n" };
    repo.at("../name-1.0.0").write({ ...shipped, ...generated });
    repo.at("..").exec("tar", "-czf", "name-1.0.0.tar.gz", "name-1.0.0");
    expect(await follow(repo, SDIST)).toMatchObject({
      status: 1,
      stdout: expect.stringMatching(/\+\[egg_info\]\n.*: 1 difference;/s),
    });
    expect(await follow(repo, `${SDIST.trim()} --expect=setup.cfg ':!setup.cfg'`)).toMatchObject({ status: 0 });
  });

  it.skipIf(lacks("tar", "xz"))("checks a tarball from make dist", async () => {
    const shipped = { "main.c": "int x;\n", "tests/t.sh": "true\n" };
    const repo = scratch()
      .init()
      .commit({ ...shipped, ".gitattributes": "tests export-ignore\n" });
    repo.git("tag", "v1.0");
    const check = (files) => {
      repo.at("../app-1.0").write(files).at("..").exec("tar", "-cJf", "app-1.0.tar.xz", "app-1.0");
      return follow(repo, MAKE_DIST);
    };
    expect(await check({ ...shipped, configure: "x", "Makefile.in": "x", "tests/Makefile.in": "x" })).toMatchObject({
      status: 0,
    });
    expect(await check({ "m4/host.m4": "planted\n", "tests/t.sh": "false\n" })).toMatchObject({
      status: 1,
      stdout: expect.stringMatching(/\+planted\n.*-true\n\+false\n/s),
    });
  });

  it("checks a tarball whose placeholders have drifted", async () => {
    const repo = scratch().init().commit({ ".gitattributes": "v export-subst\n", v: "$Format:%d$\n" });
    repo.git("tag", "v1.0");
    repo.git("archive", "--prefix=app-1.0/", "-o", "../app-1.0.tar.gz", "v1.0");
    expect(await follow(repo.commit({ later: "" }), DRIFTED)).toMatchObject({
      status: 0,
      stdout: expect.stringContaining("tolerated v (substitution)\n"),
    });
  });

  it("records an experiment", async () => {
    const repo = scratch()
      .init()
      .commit({ "train.py": "1", "data/set.csv": "1" })
      .write({ "train.py": "2", "new.py": "3" });
    const record = async () => {
      expect(await follow(repo, EXPERIMENT)).toMatchObject({ status: 0, stderr: "" });
      return JSON.parse(repo.read("../runs/42/code.json")).contentId;
    };
    const first = await record();
    expect(filesOf(repo.read("../runs/42/code.zip"))).toEqual({ "new.py": "3", "train.py": "2" });
    expect(JSON.parse(repo.read("../runs/42/info.json"))).toMatchObject({
      commit: repo.text("rev-parse", "HEAD"),
      uncommittedChanges: true,
      pathInArchive: "train.py",
    });
    repo.write({ "data/set.csv": "2" });
    expect(await record()).toBe(first);
    repo.write({ "new.py": "4" });
    expect(await record()).not.toBe(first);
  });

  it("starts a project from a template", async () => {
    const repo = scratch()
      .init()
      .commit({ "templates/basic/src/a.js": "a", "templates/basic/.gitignore": "out\n", other: "" });
    const place = scratch();
    expect(await follow(place, TEMPLATE, (await gitServer(repo.at(".."))).url)).toMatchObject({ status: 0 });
    expect(place.at("my-app").text("rev-parse", "HEAD^{tree}")).toBe(repo.text("rev-parse", "HEAD:templates/basic"));
  });
});
