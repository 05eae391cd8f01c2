// What a push must do over every transport, with `git push` as the oracle.
import { chmodSync } from "node:fs";
import { expect, it } from "vitest";
import { pushRemote } from "../../api/node.js";
import { expectFailure, noise, scratch } from "../support/place.js";

let sample: ReturnType<typeof scratch> | undefined;

/** `mine` is a clone of `shared.git`. It is ahead on main, apart on "side", and has not seen the last of "moved". */
function makeSample() {
  const top = scratch();
  const mine = top.init("mine").commit({ large: noise(50_000), "src/a": "1\n" });
  mine.git("tag", "-am", "First", "v1");
  mine.commit({ "src/a": "2\n" });
  const branches = (id, ...names) =>
    mine.git("update-ref", "--stdin", { input: names.map((name) => `update refs/${name} ${id}\n`).join("") });
  branches("HEAD", "heads/side", "heads/moved", "heads/old", "heads/both", "tags/both", "tags/light");
  top.git("clone", "-q", "--bare", "--no-hardlinks", "--template=", "mine", "shared.git");
  mine.git("remote", "add", "-f", "origin", "../shared.git");
  mine.git("branch", "-qu", "origin/main");
  const shared = top.at("shared.git");
  shared.git("branch", "-f", "moved", shared.text("commit-tree", "-p", "moved", "-m", "Elsewhere", "HEAD^{tree}"));
  branches(mine.text("commit-tree", "-p", "HEAD~", "-m", "Apart", "HEAD^{tree}"), "heads/side");
  mine.commit({ "src/a": "3\n" }).git("tag", "-am", "Second", "v2");
  branches("HEAD", "heads/moved", "heads/new", "heads/topic/x", "tags/light");
  // Few files make a cheap copy.
  for (const repo of [mine, shared]) {
    repo.git("repack", "-adnq");
    repo.git("pack-refs", "--all");
  }
  return top;
}

export function pushSample() {
  sample ??= makeSample();
  const top = sample.copy();
  return { top, mine: top.at("mine"), shared: top.at("shared.git") };
}

export function writeHook(repo, name, script) {
  chmodSync(repo.write({ [`hooks/${name}`]: `#!/bin/sh\n${script}\n` }).file(`hooks/${name}`), 0o755);
}

const STATUSES = { " ": "fast-forward", "+": "forced", "-": "deleted", "*": "created" };

/** Pushes in two copies of the sample. `config` is that of the clone, `server` that of the remote. */
export async function expectPushOfGit(serve, refspecs, { config = {}, server = {}, prepare, ...options } = {}) {
  const [ours, theirs] = [pushSample(), pushSample()];
  for (const each of [ours, theirs]) {
    for (const setting of Object.entries(server)) each.shared.git("config", ...setting);
    prepare?.(each);
  }
  const leases =
    options.expected === true
      ? [""]
      : Object.entries(options.expected ?? {}).map(([name, rev]) => `=${name}:${rev ?? ""}`);
  const flags = [
    ...["atomic", "force"].filter((name) => options[name]),
    ...leases.map((lease) => `force-with-lease${lease}`),
  ];
  const settings = Object.entries(config).flatMap(([key, value]) => ["-c", `${key}=${value}`]);
  const words = [
    ...settings,
    "push",
    "--porcelain",
    ...flags.map((flag) => `--${flag}`),
    ...(refspecs ? ["origin", ...refspecs] : []),
  ];
  const { status, stdout } = theirs.mine.exec(process.env.GITBALE_GIT ?? "git", ...words, { check: false });
  const lines = [...stdout.toString().matchAll(/^([^=])\t.*:(.*)\t[^(\n]*(?:\((.*)\))?/gm)];

  const served = await serve(ours.top);
  const repo = await ours.mine.open({ config: { ...config, [`url.${served.url}/.insteadOf`]: "../" } });
  const result = await pushRemote(repo, { ...served.options, ...options, refspecs }).then(
    (changed) => ({ changed }),
    (error) => error,
  );
  if (result instanceof Error)
    expect(result.code, result.stack).toMatch(lines.length > 0 ? /PUSH_REJECTED/ : /REVISION|ARGUMENT/);
  const outcomes = [...(result.changed ?? []), ...(result.refused ?? [])].map(
    ({ name, status, reason }) => `${name} ${status ?? reason}`,
  );
  expect(outcomes.sort()).toEqual(lines.map(([, flag, name, reason]) => `${name} ${STATUSES[flag] ?? reason}`).sort());
  expect(result instanceof Error, result.message).toBe(status !== 0);
  const refsIn = async (place) => (await place.open()).refs.list();
  const stateOf = async ({ mine, shared }) => [await refsIn(mine), await refsIn(shared), `${mine.read(".git/config")}`];
  expect(await stateOf(ours)).toEqual(await stateOf(theirs));
  return ours;
}

/** `serve(place)` gives `{ url, options }` for the repositories under a folder. */
export function pushSuite(serve, largeSize = 1000) {
  async function pushFrom(place, top, options, name = "shared.git") {
    const served = await serve(top);
    return pushRemote(await place.open(), { remote: `${served.url}/${name}`, ...served.options, ...options });
  }

  it("creates, updates, forces and deletes, and logs the tracking refs", async () => {
    const { mine, shared } = await expectPushOfGit(serve, [
      "HEAD",
      "new",
      "+side",
      ":old",
      "v2",
      "HEAD^{tree}:refs/x/tree",
    ]);
    expect(mine.text("reflog", "-1", "--format=%gs", "origin/main")).toBe("update by push");
    shared.git("fsck", "--strict");
  });

  it.each([
    [["main", "side", "moved", "light"], {}],
    [["main", "side"], { atomic: true }],
    [["main", ":old"], { atomic: true }],
    [[":old"], {}],
    [["side", "moved", "new"], { expected: true }],
    [["+side", ":old", "new"], { server: { "receive.denyNonFastForwards": "true", "receive.denyDeletes": "true" } }],
    [[":main", "new"], { atomic: true }],
  ])("pushes %j with %j as git does", (refspecs, options) => expectPushOfGit(serve, refspecs, options));

  it("pushes from a shallow clone, but not to where history would have a gap", async () => {
    const { top, shared } = pushSample();
    top.git("clone", "-q", "--depth=1", `file://${shared.path}`, "shallow");
    const shallow = top.at("shallow").commit({ b: "b\n" });
    const [oldId, newId] = shallow.text("rev-parse", "HEAD~", "HEAD").split("\n");
    const refspecs = ["main"];
    expect(await pushFrom(shallow, top, { refspecs })).toEqual([
      { name: "refs/heads/main", oldId, newId, status: "fast-forward" },
    ]);
    shared.git("fsck", "--strict");
    const empty = top.init("empty.git", "--bare");
    await expectFailure(
      pushFrom(shallow, top, { refspecs }, "empty.git"),
      "PUSH_REJECTED",
      /shallow update not allowed/,
    );
    expect(empty.text("for-each-ref")).toBe("");
  });

  it("fills an empty SHA-256 repository, and refuses one of SHA-1", async () => {
    const { top } = pushSample();
    const mine = top.init("long", "--object-format=sha256");
    mine.git("config", "core.compression", "0");
    mine.commit({ large: noise(largeSize) });
    const empty = top.init("empty.git", "--bare", "--object-format=sha256");
    await pushFrom(mine, top, { refspecs: ["main"] }, "empty.git");
    expect(empty.text("rev-list", "--objects", "main")).toBe(mine.text("rev-list", "--objects", "main"));
    await expectFailure(pushFrom(mine, top, { refspecs: ["main"] }), "UNSUPPORTED", /uses sha1/);
  });
}

/** What only a server does. `serve` also gives `received`, the count of the bytes that have reached it. */
export function serverPushSuite(serve) {
  it("gives the reason for each ref, and what the hooks said", async () => {
    const { top, mine, shared } = pushSample();
    writeHook(shared, "update", 'test "$1" = refs/heads/new || { printf "\\033[1mnot today\\n"; exit 1; }');
    writeHook(shared, "post-receive", "printf 'see you'");
    const { url, options } = await serve(top);
    const said = [];
    const onProgress = ({ phase, message }) => phase === "server" && said.push(message);
    const push = pushRemote(await mine.open(), {
      ...options,
      remote: `${url}/shared.git`,
      refspecs: ["main", "new"],
      onProgress,
    });
    await expectFailure(
      push,
      "PUSH_REJECTED",
      /refs\/heads\/main \(hook declined\), but not for refs\/heads\/new.*\\x1b\[1mnot today/,
    );
    await expect(push).rejects.toMatchObject({
      refused: [{ name: "refs/heads/main", reason: "hook declined", byRemote: true }],
      changed: [{ name: "refs/heads/new", oldId: null, status: "created" }],
    });
    expect(said).toEqual(expect.arrayContaining(["\\x1b[1mnot today", "see you"]));
  });

  it.each(["loose", "packed"])("sends changed lines of a 1 MB file, which is %s, in under 5 KB", async (storage) => {
    const top = scratch();
    const text = noise(500_000).toString("hex").replace(/.{60}/g, "$&\n");
    const mine = top.init("mine").commit({ "data/large.txt": text, other: noise(20_000) });
    top.git("clone", "-q", "--bare", "mine", "shared.git");
    mine.git("mv", "other", "data/moved");
    for (const at of [100, 500_000, 900_000])
      mine.commit({ "data/large.txt": `${text.slice(0, at)}a new line\n${text.slice(at + 61)}` });
    if (storage === "packed") mine.git("repack", "-adq");
    const served = await serve(top);
    const push = async () =>
      pushRemote(await mine.open(), { ...served.options, remote: `${served.url}/shared.git`, refspecs: ["main"] });
    await push();
    const sent = served.received;
    // With nothing to push, only the cost of connecting is left.
    expect(await push()).toEqual([]);
    expect(sent - (served.received - sent)).toBeLessThan(5000);
    expect(top.at("shared.git").text("rev-parse", "main")).toBe(mine.text("rev-parse", "main"));
    top.at("shared.git").git("fsck", "--strict");
  });
}
