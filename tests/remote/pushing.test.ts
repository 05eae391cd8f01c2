import { existsSync } from "node:fs";
import { describe, expect, it } from "vitest";
import * as portable from "../../api/index.js";
import { pushRemote } from "../../api/node.js";
import { parsePackEntry, parsePushReport, serializePacketLines } from "../../api/parse.js";
import { gitServer } from "../support/git-server.js";
import { expectFailure, noise } from "../support/place.js";
import { expectPushOfGit, pushSample, pushSuite, serverPushSuite, writeHook } from "./push-suite.js";

const atPath = async (place) => ({ url: place.path });
const postsTo = (server) => server.requests.filter(({ method }) => method === "POST");
const packets = (...lines) => serializePacketLines([...lines.map((line) => Buffer.from(line)), "flush"]);

async function overHttp(place, options) {
  const server = await gitServer(place, options);
  const get = () => server.requests.reduce((sum, { body }) => sum + body.length, 0);
  return Object.defineProperty(server, "received", { get });
}

describe("to a path", () => {
  pushSuite(atPath);

  const checkout = (...words) => ({ prepare: ({ mine }) => mine.git("checkout", "-q", ...words) });
  const upstream = { "branch.new.remote": "origin", "branch.new.merge": "refs/heads/old" };
  it.each([
    [["both"], {}],
    [["main:both"], {}],
    [["absent"], {}],
    [[":absent"], {}],
    [["HEAD~:fresh"], {}],
    [["origin/main"], {}],
    [["main:x", "new:x"], {}],
    [["HEAD"], checkout("--detach")],
    [
      ["heads/both:a", "tags/both:b", "HEAD:c", "v2:d", "origin/side:refs/heads/e", "@~:heads/old", "new:refs/funny"],
      {},
    ],
    [["refs/heads/*:refs/heads/m/*", "+refs/tags/*", "^refs/tags/v2", "main:refs/heads/m/side"], {}],
    [[":"], {}],
    [["side", "light"], { force: true }],
    [["side", "moved", "new", ":old"], { expected: { side: "origin/side", moved: "main~", new: null, old: "main" } }],
    [["new"], { config: { "remote.origin.push": "refs/heads/*:refs/heads/mine/*" } }],
    [["new"], { config: { ...upstream, "push.default": "upstream" } }],
    [["main"], { config: { "push.followTags": true } }],
    [["main", "new"], { server: { "core.bare": "false", "receive.hideRefs": "refs/heads/new" } }],
    [["main"], { server: { "core.bare": "false", "receive.denyCurrentBranch": "ignore" } }],
    [undefined, {}],
    [undefined, checkout("new")],
    [undefined, { ...checkout("new"), config: upstream }],
    [undefined, { ...checkout("new"), config: { ...upstream, "push.default": "upstream" } }],
    [undefined, { ...checkout("new"), config: { "push.default": "current" } }],
    [undefined, { ...checkout("new"), config: { "push.autoSetupRemote": true } }],
    [undefined, { config: { "push.default": "nothing" } }],
    [undefined, { config: { "remote.origin.push": "+side" } }],
    [undefined, { config: { "remote.origin.mirror": true }, prepare: ({ mine }) => mine.git("branch", "-D", "old") }],
  ])("reads %j with %j as git does, case %#", (refspecs, options) => expectPushOfGit(atPath, refspecs, options));

  it("goes to each pushurl, or by pushInsteadOf", async () => {
    const { top, mine, shared } = pushSample();
    const others = ["a", "b", "c"].map((name) => top.init(name, "--bare"));
    const rule = { "url.../c.pushInsteadOf": "../shared.git" };
    const config = { ...rule, "remote.origin.pushurl": ["../a", "../none", "../b"] };
    await expectFailure(pushRemote(await mine.open({ config })), "NOT_A_REPOSITORY", /none/);
    expect(others.map((each) => each.text("branch"))).toEqual(["* main", "* main", ""]);
    await pushRemote(await mine.open({ config: rule }));
    expect([others[2], shared].map((each) => each.text("rev-parse", "main")).join("\n")).toBe(
      mine.text("rev-parse", "main", "main~"),
    );
  });

  it("warns of a ref to delete that is not there", async () => {
    const warnings = [];
    const options = { refspecs: [":refs/heads/typo"], onWarning: ({ paths }) => warnings.push(...paths) };
    expect([await pushRemote(await pushSample().mine.open(), options), warnings]).toEqual([[], ["refs/heads/typo"]]);
  });

  it("runs no hook, and says so", async () => {
    const { mine, shared } = pushSample();
    writeHook(shared, "pre-receive", "touch ran; exit 1");
    const warnings = [];
    expect(await pushRemote(await mine.open(), { onWarning: ({ paths }) => warnings.push(...paths) })).toHaveLength(1);
    expect([warnings, existsSync(shared.file("ran"))]).toEqual([[shared.file("hooks/pre-receive")], false]);
  });

  it("holds a forced ref to what is expected of it", async () => {
    const repo = await pushSample().mine.open();
    await expectFailure(pushRemote(repo, { refspecs: ["+moved"], expected: true }), "PUSH_REJECTED", /stale info/);
    await expectFailure(pushRemote(repo, { expected: "main" }), "INVALID_ARGUMENT", /expected must be/);
  });
});

describe("over HTTP", () => {
  pushSuite(overHttp);
  serverPushSuite(overHttp);

  /** A server that keeps quiet about some of what it can do. */
  const lacking =
    (pattern, instead = "") =>
    async (request, backend) => {
      const answer = await backend(request);
      if (request.method !== "GET") return answer;
      const body = answer.body.toString("latin1").replace(pattern, (word) => instead.padEnd(word.length));
      return { ...answer, body: Buffer.from(body, "latin1") };
    };

  async function pushTo(options, { top, mine } = pushSample(), pushOptions = {}) {
    const server = await gitServer(top, options);
    const push = pushRemote(await mine.open(), {
      remote: `${server.url}/shared.git`,
      refspecs: ["main"],
      retryDelay: 0,
      ...pushOptions,
    });
    await push.catch(() => {});
    return { server, push };
  }

  it.each([
    ["both", lacking(/^$/), ["id", "offset"]],
    ["no offsets", lacking(/ofs-delta/), ["id", "id"]],
    ["no thin pack", lacking(/delete-refs/, "no-thin"), ["offset"]],
  ])("sends the deltas that a server takes: %s", async (_, quirk, forms) => {
    const sample = pushSample();
    for (const end of ["1", "12"]) sample.mine.commit({ large: Buffer.concat([noise(50_000), Buffer.from(end)]) });
    const { server, push } = await pushTo({ quirk }, sample);
    expect(await push).toHaveLength(1);
    const [{ body }] = postsTo(server);
    const pack = body.subarray(body.indexOf("PACK"));
    const entries = [];
    for (let at = 12; at < pack.length - 20; at = entries.at(-1).end) entries.push(parsePackEntry(pack, at));
    expect(entries).toHaveLength(sample.mine.text("rev-list", "--objects", "origin/main..main").split("\n").length);
    const deltas = entries.filter(({ type }) => type === "delta").slice(-forms.length);
    expect(deltas.map(({ base }) => (typeof base === "string" ? "id" : "offset"))).toEqual(forms);
    expect(pack.length > 50_000).toBe(forms.length === 1);
    sample.shared.git("fsck", "--strict");
  });

  it.each([/report-status-v2|side-band-64k/g, /report-status\S*/g])(
    "pushes to a server without %s",
    async (pattern) => {
      const sample = pushSample();
      expect(await (await pushTo({ quirk: lacking(pattern) }, sample)).push).toHaveLength(1);
      expect(sample.shared.text("rev-parse", "main")).toBe(sample.mine.text("rev-parse", "main"));
    },
  );

  it("asks for nothing that the server cannot do", async () => {
    const quirk = lacking(/atomic|delete-refs/g);
    await expectFailure((await pushTo({ quirk }, undefined, { atomic: true })).push, "UNSUPPORTED", /atomic/);
    await expectFailure((await pushTo({ quirk }, undefined, { refspecs: [":old"] })).push, "PUSH_REJECTED", /deleting/);
  });

  it.each([{ cutAt: 10 }, { status: 502 }])(
    "does not push again after %j, and leaves the tracking ref",
    async (fault) => {
      const quirk = async (request, backend) => ({
        ...(await backend(request)),
        ...(request.method === "POST" && fault),
      });
      const sample = pushSample();
      const server = await gitServer(sample.top, { quirk });
      const repo = await sample.mine.open({ config: { "remote.origin.pushurl": `${server.url}/shared.git` } });
      await expectFailure(pushRemote(repo, { retryDelay: 0 }), "IO_ERROR", /may or may not have been applied/);
      expect([postsTo(server).length, await repo.resolve("origin/main")]).toEqual([1, await repo.resolve("main~")]);
    },
  );

  it("moves the tracking ref only with the whole report, wherever the line breaks", async () => {
    const [sample, answers] = [pushSample(), {}];
    let cutAt = 0;
    const quirk = async (request, backend) => {
      answers[request.method] ??= await backend(request);
      return { ...answers[request.method], cutAt: request.method === "POST" ? cutAt : undefined };
    };
    const server = await gitServer(sample.top, { quirk });
    const repo = await sample.mine.open({ config: { "remote.origin.pushurl": `${server.url}/shared.git` } });
    const [before, after] = [await repo.resolve("origin/main"), await repo.resolve("main")];
    for (; cutAt < (answers.POST?.body.length ?? 1); cutAt++) {
      const error = await pushRemote(repo).then(
        () => {},
        (error) => error,
      );
      if (error) expect(error.message).toMatch(/may or may not have been applied/);
      else expect(`${answers.POST.body.subarray(0, cutAt)}`).toContain("ok refs/heads/main\n0000");
      expect(await repo.resolve("origin/main")).toBe(error ? before : after);
      if (!error) await repo.refs.update("refs/remotes/origin/main", before);
    }
    expect(postsTo(server).length).toBe(answers.POST.body.length);
  });

  it("sends a large pack once, from memory, to a server that wants credentials only to write", async () => {
    const { top, shared } = pushSample();
    const quirk = ({ method, headers }) => (method === "POST" && !headers.authorization ? { status: 401 } : undefined);
    const server = await gitServer(top, { quirk });
    const repo = await portable.initRepository("/repo", { fs: new portable.MemoryFileSystem() });
    const id = await portable.writeBlob(repo, noise(2 ** 20));
    const credentials = () => ({ username: "me", password: "secret" });
    await portable.pushRemote(repo, {
      remote: `${server.url}/shared.git`,
      refspecs: [`${id}:refs/tags/blob`],
      credentials,
    });
    expect(shared.git("cat-file", "blob", "blob")).toEqual(noise(2 ** 20));
    expect(postsTo(server).map(({ body }) => body.length > 4)).toEqual([false, false, true]);
  });

  it("says that the pack was not taken", async () => {
    await expectFailure(
      (await pushTo({ config: { "receive.maxInputSize": 20 } })).push,
      "PUSH_REJECTED",
      /not taken.*exceeds/,
    );
  });

  it("gives the ref that a hook made in place of refs/for/main, and refuses one that the report leaves out", async () => {
    const report = packets("unpack ok\n", "ok refs/for/main\n", "option refname refs/changes/1\n");
    const quirk = (request, backend) =>
      request.method === "POST" ? { body: report } : lacking(/side-band-64k/)(request, backend);
    await expect(
      (await pushTo({ quirk }, undefined, { refspecs: ["HEAD:refs/for/main", "new"] })).push,
    ).rejects.toMatchObject({
      changed: [{ name: "refs/changes/1", status: "created" }],
      refused: [{ name: "refs/heads/new", reason: "remote failed to report status" }],
    });
  });
});

it("parses a report, and nothing else", () => {
  const id = "a".repeat(40);
  expect(
    parsePushReport(packets("unpack no room", "ng a not now", "ok b", `option new-oid ${id}`, "option forced-update")),
  ).toEqual({
    unpackError: "no room",
    refs: [
      { name: "a", error: "not now" },
      { name: "b", newId: id, forced: true },
    ],
  });
  for (const lines of [[], ["ok a"], ["unpack ok", "option refname a"], ["unpack ok", "ok a", "option old-oid 1"]])
    expect(() => parsePushReport(packets(...lines))).toThrow(expect.objectContaining({ code: "PROTOCOL_ERROR" }));
});
