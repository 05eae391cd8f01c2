import { createHash } from "node:crypto";
import { existsSync, readdirSync, rmSync, symlinkSync } from "node:fs";
import { describe, expect, it } from "vitest";
import { cloneRepository, updateSubmodules } from "../../api/node.js";
import { gitServer } from "../support/git-server.js";
import { expectFailure, scratch } from "../support/place.js";
import { withSubmodules } from "../support/samples.js";
import { stateOf, twins, upstream } from "./fetch-suite.js";

const inPlace = (place) => ({ url: `file://${place.path}` });
const ALLOW_PATHS = { "protocol.file.allow": "always" };

async function clone(place, url, options = {}) {
  await (await cloneRepository(url, place.file("mine"), { env: place.env, ...options })).close();
  return place.at("mine");
}

describe("a clone", () => {
  it.each([
    ["--bare", { bare: true }],
    ["--mirror", { mirror: true }],
    ["--branch=topic/one --origin=up", { branch: "topic/one", origin: "up" }],
    ["--branch=topic/one --single-branch", { branch: "topic/one", singleBranch: true }],
    ["--branch=v1 --no-checkout", { branch: "v1", checkout: false }],
    ["--branch=v1 --depth=1", { branch: "v1", depth: 1 }],
    ["--bare --depth=2 --branch=topic/one", { bare: true, depth: 2, branch: "topic/one" }],
  ])("is as git's with %s", async (flags, choices) => {
    const { mine } = await twins(inPlace, upstream(), choices, flags.split(" "));
    expect(mine.text("rev-list", "--count", "HEAD")).not.toBe("0");
  });

  it.each([
    ["detached at a branch", (repo) => repo.git("checkout", "-q", "--detach", "topic/one"), "topic/one"],
    ["detached elsewhere", (repo) => repo.git("checkout", "-q", "--detach").length + repo.commit({ x: "x" }), ""],
    ["on a branch with no commit", (repo) => repo.git("symbolic-ref", "HEAD", "refs/heads/later"), "later"],
  ])("follows a HEAD that is %s", async (_, prepare, branch) => {
    const source = upstream();
    prepare(source);
    expect((await twins(inPlace, source)).mine.text("branch", "--show-current")).toBe(branch);
  });

  it("of an empty remote warns, and takes its first commit later", async () => {
    const source = scratch().init();
    const { warnings, fetch } = await twins(async (place) => gitServer(place), source);
    expect(warnings).toEqual([expect.stringContaining("is empty")]);
    source.commit({ a: "a" });
    expect(await fetch({})).toMatchObject([{ name: "refs/remotes/origin/main", status: "created" }]);
  });

  it("takes the remote's hash function", async () => {
    const { repo } = await twins(async (place) => gitServer(place), upstream("--object-format=sha256"));
    expect(repo.objectFormat).toBe("sha256");
  });

  it("comes from a bundle", async () => {
    const source = upstream();
    const place = source.at("..");
    source.git("bundle", "create", "-q", "../all.bundle", "--all");
    place.git("clone", "-q", "--template=", place.file("all.bundle"), "theirs");
    expect(stateOf(await clone(place, place.file("all.bundle")))).toEqual(stateOf(place.at("theirs")));
  });

  it("comes from static hosting", async () => {
    const source = upstream();
    source.git("gc", "-q");
    source.git("update-server-info");
    const quirk = ({ path }) =>
      existsSync(source.file(`.git${path}`)) ? { body: source.read(`.git${path}`) } : { status: 404 };
    const mine = await clone(source.at(".."), `${(await gitServer(source, { quirk })).url}/`, { depth: 2 });
    expect(mine.text("rev-list", "HEAD")).toBe(source.text("rev-list", "-2", "HEAD"));
    mine.git("fsck", "--strict");
  });

  it("writes credentials nowhere, and keeps a URL that insteadOf rewrites", async () => {
    const place = upstream().at("..");
    const quirk = ({ headers }) => (headers.authorization ? undefined : { status: 401 });
    const { url } = await gitServer(place, { quirk });
    const mine = await clone(place, `${url.replace("//", "//me:hush-hush@")}/repo#topic/one`);
    expect([mine.text("config", "remote.origin.url"), mine.text("branch", "--show-current")]).toEqual([
      `${url}/repo`,
      "topic/one",
    ]);
    expect(JSON.stringify(stateOf(mine))).not.toContain("hush-hush");
    const other = await clone(scratch(), "here:repo", { config: { [`url.${place.path}/.insteadOf`]: "here:" } });
    expect(other.text("config", "remote.origin.url")).toBe("here:repo");
  });

  it("refuses a folder with files, and a branch that is not there", async () => {
    const source = upstream();
    const place = scratch().write({ "mine/keep": "k" });
    await expectFailure(clone(place, source.path), "ALREADY_EXISTS");
    expect(readdirSync(place.file("mine"))).toEqual(["keep"]);
    await expectFailure(clone(source.at(".."), source.path, { branch: "absent" }), "UNKNOWN_REVISION", /absent/);
    expect(readdirSync(source.file(".."))).toEqual(["repo"]);
  });

  it("gets LFS content from a server, or from the store beside a path", async () => {
    const content = "large content\n";
    const oid = createHash("sha256").update(content).digest("hex");
    const pointer = `version https://git-lfs.github.com/spec/v1\noid sha256:${oid}\nsize ${content.length}\n`;
    const source = scratch().init().commit({ ".gitattributes": "*.bin filter=lfs\n", "a.bin": pointer });
    source.write({ [`.git/lfs/objects/${oid.slice(0, 2)}/${oid.slice(2, 4)}/${oid}`]: content });
    const batch = () => ({
      objects: [{ oid, size: content.length, actions: { download: { href: `${url}/object` } } }],
    });
    const quirk = ({ path }) =>
      path.endsWith("/batch") ? { body: JSON.stringify(batch()) } : path === "/object" ? { body: content } : undefined;
    const { url } = await gitServer(source.at(".."), { quirk });
    for (const from of [`${url}/repo`, source.path])
      expect(String((await clone(scratch(), from)).read("a.bin"))).toBe(content);
    expect(String((await clone(scratch(), `${url}/repo`, { lfs: false })).read("a.bin"))).toBe(pointer);
  });
});

describe("submodules", () => {
  const PATHS = [".", "vendor/lib", "vendor/lib/inner"];

  it("are cloned and updated as by git", async () => {
    const source = withSubmodules();
    const choices = { recurseSubmodules: true, config: ALLOW_PATHS };
    const { repo, mine, theirs } = await twins(inPlace, source, choices, ["--recurse-submodules"]);
    const same = () => {
      for (const path of PATHS) expect(stateOf(mine.at(path)), path).toEqual(stateOf(theirs.at(path)));
      expect(mine.read("vendor/lib/inner/.git")).toEqual(theirs.read("vendor/lib/inner/.git"));
    };
    same();
    const commit = source.at("../lib").commit({ "lib.txt": "two\n" }).text("rev-parse", "HEAD");
    for (const place of [mine, theirs]) place.git("update-index", "--cacheinfo", `160000,${commit},vendor/lib`);
    expect(await updateSubmodules(repo)).toEqual([{ path: "vendor/lib", commit }]);
    theirs.git("submodule", "update", "--init", "--recursive");
    same();
    rmSync(mine.file("vendor"), { recursive: true });
    expect(await updateSubmodules(repo, { paths: ["vendor"] })).toHaveLength(2);
    expect(String(mine.read("vendor/lib/inner/inner.txt"))).toBe("inner\n");
  });

  it("get a commit that a shallow clone does not reach", async () => {
    const source = withSubmodules();
    source.at("../lib").commit({ "lib.txt": "two\n" });
    const { url } = await gitServer(source.at(".."));
    const mine = await clone(source.at(".."), `${url}/repo`, { recurseSubmodules: true, shallowSubmodules: true });
    expect([mine.text("status", "--porcelain"), mine.at("vendor/lib").text("rev-list", "--count", "HEAD")]).toEqual([
      "",
      "1",
    ]);
  });

  /** A clone whose index asks for the last of two commits that the submodule has yet to fetch. */
  async function behind() {
    const source = withSubmodules();
    const mine = await clone(source.at(".."), source.path, { recurseSubmodules: true, config: ALLOW_PATHS });
    const lib = source.at("../lib").commit({ "lib.txt": "two\n" }).commit({ "lib.txt": "three\n" });
    mine.git("update-index", "--cacheinfo", `160000,${lib.text("rev-parse", "HEAD")},vendor/lib`);
    const expectWholeHistory = async () => {
      await updateSubmodules(await mine.open({ config: ALLOW_PATHS }));
      expect(mine.at("vendor/lib").text("rev-list", "HEAD")).toBe(lib.text("rev-list", "HEAD"));
    };
    return { mine, lib, expectWholeHistory };
  }

  it("fetch again where a failed transfer left a commit without its history", async () => {
    const { mine, lib, expectWholeHistory } = await behind();
    const ids = lib.git("rev-list", "--objects", "--no-object-names", "-1", "HEAD");
    mine.at("vendor/lib").git("unpack-objects", { input: lib.git("pack-objects", "--stdout", { input: ids }) });
    await expectWholeHistory();
  });

  it("keep the history that they have, though .gitmodules recommends a shallow clone", async () => {
    const { mine, expectWholeHistory } = await behind();
    mine.git("config", "-f", ".gitmodules", "submodule.other-name.shallow", "true");
    await expectWholeHistory();
  });

  /** A superproject with these submodules in its index, each `[name, path, url]`. */
  function listing(...submodules) {
    const place = scratch();
    const commit = place.init("lib").commit({ a: "a" }).text("rev-parse", "HEAD");
    const sections = submodules.map(
      ([name, path, url = "../lib"]) => `[submodule "${name}"]\npath = "${path}"\nurl = ${url}\n`,
    );
    const repo = place.init().write({ ".gitmodules": sections.join("") });
    for (const [, path] of submodules) repo.git("update-index", "--add", "--cacheinfo", `160000,${commit},${path}`);
    return repo;
  }

  it.each([
    ["a name that leads out", [["../../out", "a"]], "UNSAFE_PATH"],
    [
      "a git directory inside another",
      [
        ["a", "a"],
        ["a/hooks", "b"],
      ],
      "UNSAFE_PATH",
    ],
    [
      "a git directory around another",
      [
        ["a/hooks", "a"],
        ["a", "b"],
      ],
      "ALREADY_EXISTS",
    ],
    ["a path that ends in a carriage return", [["a", "a\r"]], "UNSAFE_PATH"],
    ["a URL that is an option", [["a", "a", "-oOption=x:y"]], "UNSAFE_URL"],
    ["a command to update with", [["a", "a", "../lib\nupdate = !true"]], "UNSUPPORTED"],
  ])("refuse %s", async (_, submodules, code) => {
    const repo = listing(...submodules);
    await expectFailure(updateSubmodules(await repo.open({ config: ALLOW_PATHS })), code);
    expect([existsSync(repo.file(`${submodules.at(-1)[1]}/.git`)), existsSync(repo.file("out"))]).toEqual([
      false,
      false,
    ]);
  });

  it("refuse a local URL below a superproject that came over SSH", async () => {
    const repo = listing(["a", "a", scratch().init().commit().path]);
    const config = { ...ALLOW_PATHS, "remote.origin.url": "host.invalid:super" };
    await expectFailure(updateSubmodules(await repo.open({ config })), "UNSAFE_URL", /local path/);
  });

  it("refuse a path through a symlink, a local URL, and one that allowUrl refuses", async () => {
    const repo = listing(["a", "link/hooks"]);
    await expectFailure(updateSubmodules(await repo.open()), "UNSAFE_URL", /local path/);
    const allowing = await repo.open({ config: ALLOW_PATHS });
    await expectFailure(updateSubmodules(allowing, { allowUrl: () => false }), "UNSAFE_URL", /allowUrl/);
    expect(String(repo.read(".git/config"))).not.toContain("submodule");
    symlinkSync(".git", repo.file("link"));
    await expectFailure(updateSubmodules(allowing), "UNSAFE_PATH", /symlink/);
    expect(existsSync(repo.file(".git/hooks"))).toBe(false);
  });
});
