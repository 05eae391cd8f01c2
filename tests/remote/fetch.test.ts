import { chmodSync, existsSync, readdirSync } from "node:fs";
import { describe, expect, it } from "vitest";
import {
  addRemote,
  cloneRepository,
  diskFileSystem,
  fetchRemote,
  listRemotes,
  removeRemote,
  renameRemote,
} from "../../api/node.js";
import { parsePacketLines, parseRefspec, serializePacketLines } from "../../api/parse.js";
import { gitServer } from "../support/git-server.js";
import { macDisk } from "../support/mac-disk.js";
import { expectFailure, scratch } from "../support/place.js";
import { IS_QUICK } from "../support/tools.js";
import { addCommits, fetchSuite, stateOf, twins, upstream } from "./fetch-suite.js";

const inPlace = (place) => ({ url: `file://${place.path}` });
const overHttp = (kind) => async (place) => ({ url: (await gitServer(place, kind)).url });

/** A version 0 server that does not offer these capabilities. */
const lacking = (unwanted) => ({
  version: 0,
  async quirk(request, backend) {
    if (request.method !== "GET") return undefined;
    const answer = await backend(request);
    const edit = (packet) =>
      typeof packet === "string" ? packet : Buffer.from(Buffer.from(packet).toString().replace(unwanted, ""));
    return { ...answer, body: serializePacketLines(parsePacketLines(answer.body).map(edit)) };
  },
});

/** In place of ssh, a script that runs the server's program here. */
const overPipes = (version) => (place) => {
  place.write({ "bin/ssh": `#!/bin/sh\nfor last; do :; done\nPATH='${process.env.PATH}' exec sh -c "$last"\n` });
  chmodSync(place.file("bin/ssh"), 0o755);
  const options = {
    env: { ...place.env, PATH: process.env.PATH, GIT_SSH: place.file("bin/ssh") },
    config: { "protocol.version": version },
  };
  return { url: `ssh://127.0.0.1${place.path}`, options };
};

describe.skipIf(IS_QUICK)("from a path", () => fetchSuite(inPlace));
describe("over HTTP, in version 2", () => fetchSuite(overHttp({})));
describe.skipIf(IS_QUICK)("over HTTP, in version 0 with only multi_ack", () =>
  fetchSuite(overHttp(lacking(/ multi_ack_detailed| include-tag| symref=\S+/g))),
);

describe("a fetch", () => {
  it.each([
    ["version 0", overHttp({ version: 0 })],
    ["version 0 without multi_ack or side bands", overHttp(lacking(/multi_ack\w* | side-band\S*/g))],
    ["version 0 over pipes", overPipes(0)],
  ])("negotiates in %s", async (_, serve) => {
    const source = upstream();
    const { mine, theirs, both } = await twins(serve, source);
    for (const clone of [mine, theirs]) addCommits(clone, "local", 50, { from: "main", time: 1_700_005_000 });
    addCommits(source, "main", 1, { from: "main", time: 1_700_002_000 });
    expect(await both({})).toHaveLength(1);
    expect(Number(/in-pack: (\d+)/.exec(mine.text("count-objects", "-v"))[1])).toBeLessThan(50 * 4 + 50);
  });

  it("follows refspecs as git does", async () => {
    const source = upstream();
    const { both } = await twins(inPlace, source, { tags: false }, ["--no-tags"]);
    addCommits(source, "main", 1, { from: "main", time: 1_700_002_000 });
    for (const refspecs of [
      ["main"],
      ["v1", "topic/one:side", "HEAD:remotes/x/head"],
      ["refs/heads/*:refs/all/*", "^refs/heads/topic/*"],
      ["refs/heads/to*ne:refs/odd/a*z", source.text("rev-parse", "main~2")],
      ["+main:side", "light:refs/tags/mine"],
      ["+v1:refs/tags/mine"],
    ])
      await both({ remote: "origin", refspecs }, "origin", ...refspecs);
    await both({ tags: true }, "--tags");
    await both({ remote: ".", refspecs: ["origin/main:copy"] }, ".", "origin/main:copy");
  });

  it("refuses to lose commits, to move a tag or the current branch, and then changes nothing", async () => {
    const source = upstream();
    const { mine, fetch } = await twins(inPlace, source);
    mine.git("branch", "side");
    source.git("tag", "-f", "light", "main");
    addCommits(source, "main", 1, { from: "main", time: 1_700_002_000 });
    const before = mine.text("show-ref");
    const refspecs = ["main:new", "topic/one:side"];
    await expectFailure(
      fetch({ refspecs, tags: true }),
      "FETCH_REJECTED",
      /side \(non-fast-forward\), refs\/tags\/light \(would clobber/,
    );
    await expectFailure(fetch({ refspecs, depth: 1 }), "FETCH_REJECTED");
    await expectFailure(fetch({ refspecs: ["+main:main"] }), "LOCKED", /checked out/);
    await expectFailure(fetch({ refspecs: ["absent"] }), "UNKNOWN_REVISION");
    await expectFailure(fetch({ refspecs: ["main:a", "v1:a"] }), "INVALID_ARGUMENT", /both/);
    await expectFailure(fetch({ unshallow: true }), "INVALID_ARGUMENT");
    await expectFailure(fetch({ remote: upstream("--object-format=sha256").path }), "UNSUPPORTED", /sha256/);
    mine.git("config", "remote.origin.promisor", "true");
    await expectFailure(fetchRemote(await mine.open()), "UNSUPPORTED", /partial clone/);
    expect([mine.text("show-ref"), existsSync(mine.file(".git/shallow"))]).toEqual([before, false]);
  });

  it("says what to do about a ref in the way, and about a remote that is not there", async () => {
    const source = upstream();
    const { fetch } = await twins(inPlace, source);
    source.git("branch", "-m", "topic/one", "topic");
    await expectFailure(fetch({}), "ALREADY_EXISTS", /topic\/one is in the way.*prune/);
    await expectFailure(fetch({ remote: "orign" }), "NOT_A_REPOSITORY", /no remote is called 'orign'/);
  });

  it.each([{ refspecs: ["absent"] }, { remote: "../absent" }])("leaves nothing to merge if %j fails", async (wish) => {
    const { mine, fetch } = await twins(inPlace, upstream());
    await fetch({});
    await expect(fetch(wish)).rejects.toThrow("absent");
    expect(String(mine.read(".git/FETCH_HEAD"))).toBe("");
  });

  it("copes with names that differ only in case, on a disk that folds them", async () => {
    const source = upstream();
    for (const name of ["Fix", "fix", "Old"]) source.git("branch", name);
    const place = source.at("..");
    const repo = await cloneRepository("/repo", "/mine", { fs: macDisk(place.path), checkout: false });
    source.git("branch", "-m", "Old", "old");
    await fetchRemote(repo, { prune: true }).finally(() => repo.close());
    const names = place.at("mine").text("for-each-ref", "--format=%(refname:lstrip=3)", "refs/remotes");
    expect(names.split("\n")).toEqual(["Fix", "HEAD", "fix", "main", "old", "topic/one"]);
  });

  it("lists every remote in FETCH_HEAD with --all, and takes `tag <name>`", async () => {
    const { mine, theirs, url, compare } = await twins(inPlace, upstream(), { tags: false }, ["--no-tags"]);
    for (const place of [mine, theirs]) place.git("remote", "add", "--no-tags", "another", url);
    for (const words of [["--all"], ["--append", "origin", "tag", "v1"]]) {
      mine.bale("fetch", ...words);
      theirs.git("fetch", "-q", ...words);
      compare();
    }
  });

  it("takes a shallow remote's refs only when told to", async () => {
    const whole = upstream();
    const place = whole.at("..");
    place.git("clone", "-q", "--bare", "--depth=2", `file://${whole.path}`, "part");
    const [mine, warnings] = [place.init("mine"), []];
    const wish = { remote: "../part", refspecs: ["main:got"], onWarning: ({ message }) => warnings.push(message) };
    expect(await fetchRemote(await mine.open(), wish)).toEqual([]);
    expect(warnings).toEqual([expect.stringContaining("updateShallow")]);
    await fetchRemote(await mine.open(), { ...wish, updateShallow: true });
    expect(mine.text("rev-list", "--count", "got")).toBe("2");
    mine.git("fsck", "--no-dangling");
    await fetchRemote(await mine.open(), { ...wish, unshallow: true });
    expect(warnings.at(-1)).toContain("still shallow");
  });

  it("reads a bundle that builds on what is here, and stays open if it does not", async () => {
    const source = upstream();
    const { mine, fetch } = await twins(inPlace, source);
    source.commit({ big: Buffer.concat([source.read("big"), Buffer.from("more")]) });
    source.git("bundle", "create", "-q", "../more.bundle", "main~1..main");
    const wish = { remote: "../more.bundle", refspecs: ["main:more"] };
    const stranger = await source.at("..").init("stranger").open();
    await expectFailure(fetchRemote(stranger, wish), "MISSING_OBJECT", /prerequisites/);
    expect(await stranger.objects.has("1".repeat(40))).toBe(false);
    await fetch(wish);
    expect(mine.text("rev-parse", "more")).toBe(source.text("rev-parse", "main"));
    mine.git("fsck", "--strict");
  });

  it.each(IS_QUICK ? ["dir/n"] : ["", "dir", "dir/n"])(
    "moves no ref if the pack lacks the object at '%s', now or on a second try",
    async (path) => {
      const source = upstream();
      let pack = null;
      const quirk = ({ body }) =>
        pack && body.includes("command=fetch")
          ? { body: serializePacketLines([Buffer.from("packfile\n"), Buffer.concat([Buffer.of(1), pack]), "flush"]) }
          : undefined;
      const { mine, fetch, both } = await twins(overHttp({ quirk }), source);
      addCommits(source, "main", 2, { from: "main", time: 1_700_002_000 });
      const ids = source.text("rev-list", "--objects", "--no-object-names", "main~2..main").split("\n");
      const lost = source.text("rev-parse", `main~1:${path}`);
      pack = source.git("pack-objects", "--stdout", { input: `${ids.filter((id) => id !== lost).join("\n")}\n` });
      const before = mine.text("show-ref");
      for (const _ of [1, 2]) await expectFailure(fetch({}), "MISSING_OBJECT", new RegExp(`did not send all.*${lost}`));
      expect(mine.text("show-ref")).toBe(before);
      pack = null;
      await both({});
    },
  );
});

describe("a transfer that breaks", () => {
  let seed = Number(process.env.SEED ?? 1);
  const random = (below) => {
    seed = (Math.imul(seed, 1_103_515_245) + 12_345) >>> 0;
    return (seed >>> 8) % below;
  };

  /** The disk, whose change number `failAt` fails. Nothing is flushed, to be quick. */
  function failingDisk(failAt) {
    const disk = { fs: { ...diskFileSystem }, steps: 0 };
    const counted =
      (work) =>
      (...args) => {
        if (++disk.steps === failAt) throw new Error("the disk is full");
        return work(...args);
      };
    for (const call of ["append", "rename"]) disk.fs[call] = counted(diskFileSystem[call]);
    disk.fs.create = async (...args) => {
      const file = await diskFileSystem.create(...args);
      return file && { write: counted((data) => file.write(data)), flush() {}, close: () => file.close() };
    };
    return disk;
  }

  it.skipIf(IS_QUICK).each([2, 0])(
    "leaves no folder, and the refs as they were, wherever version %i is cut off",
    async (version) => {
      const source = upstream();
      const answers = new Map();
      let cutIn = Number.POSITIVE_INFINITY;
      const quirk = async (request, backend) => {
        const key = request.query + request.body;
        if (!answers.has(key)) answers.set(key, await backend(request));
        const answer = answers.get(key);
        // What follows the pack is not needed.
        return --cutIn === 0 ? { ...answer, cutAt: random(answer.body.length - 4) } : answer;
      };
      const { mine, theirs, url, fetch, both } = await twins(overHttp({ version, quirk }), source);
      const requests = version === 2 ? 3 : 2;
      for (let round = 0; round < 4 * requests; round++) {
        cutIn = 1 + (round % requests);
        await expect(cloneRepository(url, mine.file("../new/clone"), { env: mine.env, retries: 0 })).rejects.toThrow();
        expect(existsSync(mine.file("../new"))).toBe(false);
      }
      for (const clone of [mine, theirs]) addCommits(clone, "local", 20, { from: "main", time: 1_700_005_000 });
      addCommits(source, "main", 3, { from: "main", time: 1_700_002_000 });
      answers.clear();
      const before = mine.text("show-ref");
      for (let round = 0; round < 3 * (requests + 1); round++) {
        cutIn = 1 + (round % (requests + 1));
        await expect(fetch({ retries: 0 })).rejects.toThrow();
      }
      expect(mine.text("show-ref")).toBe(before);
      cutIn = 3;
      await both({ retryDelay: 1 });
    },
  );

  it("leaves no folder, wherever the disk fails", async () => {
    const source = upstream();
    const target = source.file("../clone");
    const whole = failingDisk(0);
    await (await cloneRepository(source.path, `${target}-whole`, { env: source.env, fs: whole.fs, depth: 1 })).close();
    expect(whole.steps).toBeGreaterThan(20);
    for (let step = 1; step <= whole.steps; step++) {
      await expect(
        cloneRepository(source.path, target, { env: source.env, fs: failingDisk(step).fs, depth: 1 }),
      ).rejects.toThrow();
      expect(existsSync(target), `step ${step}`).toBe(false);
    }
  });

  it.skipIf(IS_QUICK)("leaves the refs as they were, wherever the disk fails", async () => {
    const source = upstream();
    const { mine } = await twins(inPlace, source, { depth: 2, singleBranch: false }, [
      "--depth=2",
      "--no-single-branch",
    ]);
    addCommits(source, "main", 3, { from: "main", time: 1_700_002_000 });
    source.git("branch", "-m", "topic/one", "topic");
    source.git("tag", "-a", "-m", "Second", "v2");
    const before = await (await mine.open()).refs.list();
    for (let step = 1; ; step++) {
      const copy = mine.copy();
      const disk = failingDisk(step);
      const repo = await copy.open({ fs: disk.fs });
      const changes = await fetchRemote(repo, { depth: 1, prune: true }).catch(() => undefined);
      if (disk.steps < step) return expect(changes).toHaveLength(4);
      if (!changes) expect(await repo.refs.list(), `step ${step}`).toEqual(before);
      copy.git("fsck", "--connectivity-only", "--no-dangling");
    }
  });

  it("empties a folder that was there, when it is aborted", async () => {
    const [source, target, stop] = [upstream(), scratch(), new AbortController()];
    const options = { env: source.env, signal: stop.signal, onProgress: () => stop.abort(new Error("enough")) };
    await expect(cloneRepository(source.path, target.path, options)).rejects.toThrow("enough");
    expect(readdirSync(target.path)).toEqual([]);
  });
});

describe("remotes", () => {
  it("are added, renamed and removed as by git", async () => {
    const { repo, mine, theirs, url } = await twins(inPlace, upstream());
    const same = () => expect({ ...stateOf(mine), logs: [] }).toEqual({ ...stateOf(theirs), logs: [] });
    await addRemote(repo, "other", "http://me:secret@127.0.0.1/x");
    theirs.git("remote", "add", "other", "http://127.0.0.1/x");
    await renameRemote(repo, "origin", "up");
    theirs.git("remote", "rename", "origin", "up");
    same();
    expect(await listRemotes(repo)).toEqual([
      { name: "other", url: "http://127.0.0.1/x", refspecs: ["+refs/heads/*:refs/remotes/other/*"] },
      { name: "up", url, refspecs: ["+refs/heads/*:refs/remotes/up/*"] },
    ]);
    await expectFailure(renameRemote(repo, "up", "other"), "ALREADY_EXISTS");
    await expectFailure(addRemote(repo, "a b", url), "INVALID_ARGUMENT");
    await expectFailure(removeRemote(repo, "origin"), "INVALID_ARGUMENT");
    await removeRemote(repo, "up");
    theirs.git("remote", "remove", "up");
    same();
  });

  it("keep their name and all their refs if one cannot be renamed", async () => {
    const { repo, mine } = await twins(inPlace, upstream());
    mine.git("update-ref", "refs/remotes/up/topic", "HEAD");
    const before = { ...stateOf(mine), logs: [] };
    await expectFailure(renameRemote(repo, "origin", "up"), "ALREADY_EXISTS");
    expect({ ...stateOf(mine), logs: [] }).toEqual(before);
  });

  it("leave the refs that a mirror has copied, when they are renamed", async () => {
    const source = upstream();
    source.git("update-ref", "refs/remotes/origin/theirs", "HEAD");
    const { repo, theirs, compare } = await twins(inPlace, source, { mirror: true }, ["--mirror"]);
    await renameRemote(repo, "origin", "up");
    theirs.git("remote", "rename", "origin", "up");
    compare();
  });

  it("have the refspecs that git takes, and no others", () => {
    const place = scratch().init();
    const texts = [
      "",
      ":",
      "a:",
      ":b",
      "+@:b",
      "a/*",
      "a/*:b",
      "a:b/*",
      "a*b:c*",
      "*/*:*/*",
      "^a/*",
      "^a:b",
      "^",
      "a..b",
      "HEAD~1:b",
    ];
    for (const direction of ["fetch", "push"]) {
      for (const text of texts) {
        const { stderr } = place.exec("git", "-c", `remote.r.${direction}=${text}`, "remote", { check: false });
        const parse = expect(() => parseRefspec(text, direction), `${direction} ${text}`);
        (stderr.includes("invalid refspec") ? parse : parse.not).toThrow();
      }
    }
  });
});
