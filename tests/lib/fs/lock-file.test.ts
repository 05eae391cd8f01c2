// A fault at each call to the file system, as one error or as a crash after which no call succeeds.
import { describe, expect, it } from "vitest";
import {
  commit,
  editConfig,
  fsck,
  GitError,
  initRepository,
  MemoryFileSystem,
  openRepository,
  stage,
  writePack,
} from "../../../api/node.js";
import { writing } from "../../../lib/fs/lock-file.js";
import { scratch } from "../../support/place.js";
import { bytes, expectSound, ZOE } from "../../support/writing.js";

/** Passes every call on, those of open files too, unless `fails` says no. A failed write gets half way. */
function faulty(target, fails) {
  return new Proxy(target, {
    get(_, name) {
      const member = target[name];
      if (typeof member !== "function") return member;
      return (...args) => {
        const fault = fails(name, args);
        if (fault === "now" && name === "write") member.call(target, args[0].subarray(0, args[0].length >> 1));
        if (fault) throw new GitError("IO_ERROR", `injected into ${String(name)}`);
        const result = member.apply(target, args);
        return result && (name === "open" || name === "create") ? faulty(result, fails) : result;
      };
    },
  });
}

async function start() {
  const fs = new MemoryFileSystem([
    ["/r/a", bytes("a")],
    ["/r/dir/b", bytes("b")],
  ]);
  const repo = await initRepository("/r", { fs });
  await stage(repo, ["."]);
  await commit(repo, { message: "First", author: ZOE });
  fs.writeFile("/r/dir/b", bytes("changed"));
  await stage(repo, ["dir"]);
  fs.writeFile("/r/c", bytes("c"));
  await repo.refs.update("refs/tags/t", await repo.resolve("HEAD"));
  fs.writeFile("/r/.git/packed-refs", bytes(`${await repo.objects.write("blob", bytes("stale"))} refs/tags/t\n`));
  return [...fs.files()];
}

async function stateOf(fs) {
  const repo = await openRepository("/r", { fs });
  expect((await fsck(repo)).findings).toEqual([]);
  return JSON.stringify([await repo.refs.list(), (await repo.readIndex()).entries, repo.config.entries]);
}

const CHANGES = {
  commit: (repo) => commit(repo, { message: "Second", author: ZOE }),
  "config change": (repo) =>
    editConfig(repo, (config) => ["name", "email"].map((key) => config.set(`user.${key}`, key))),
  staging: (repo) => stage(repo, ["."]),
  "ref deletion": (repo) => repo.refs.update("refs/tags/t", null),
  pack: (repo) => writePack(repo),
};

describe.each(["an error", "a crash"])("%s at any call", (kind) => {
  it.each(Object.keys(CHANGES))("of a %s leaves the old state or the new", async (name) => {
    const files = await start();
    const run = async (failAt) => {
      const fs = new MemoryFileSystem(files);
      let [calls, armed, failed] = [0, false, ""];
      const fails = (method) => {
        if (!armed) return false;
        if (++calls !== failAt) return kind === "a crash" && calls > failAt;
        failed = method;
        return "now";
      };
      const repo = await openRepository("/r", { fs: faulty(fs, fails) });
      armed = true;
      const error = await CHANGES[name](repo).then(
        () => undefined,
        (thrown) => thrown,
      );
      return { fs, calls, error, failed };
    };
    const whole = await run(Number.POSITIVE_INFINITY);
    const [before, after] = [await stateOf(new MemoryFileSystem(files)), await stateOf(whole.fs)];
    expect([whole.error, whole.calls > 10]).toEqual([undefined, true]);
    const judged = new Set();
    for (let at = 1; at <= whole.calls; at++) {
      const { fs, error, failed } = await run(at);
      expect(error ? [before, after] : [after], `call ${at}, ${failed}`).toContain(await stateOf(fs));
      if (error) expect(error.message).toMatch("injected");
      const leftOver = ([path]) => /\.lock$|\/tmp_/.test(path);
      if (kind === "an error" && failed !== "remove") expect([...fs.files()].filter(leftOver)).toEqual([]);
      // Git sees each distinct outcome once.
      const outcome = [...fs.files()].filter((file) => !leftOver(file)).join();
      if (!judged.has(outcome)) expectSound(scratch().write(Object.fromEntries(fs.files())).at("r"));
      judged.add(outcome);
    }
  });
});

it("flushes and closes a file before it is renamed, and does not touch the lock's name again", async () => {
  const calls = [];
  await writing(
    { fs: faulty(new MemoryFileSystem(), (name) => void calls.push(name)), checkOpen() {} },
    async (pending) => {
      const lock = await pending.lock("/dir/file");
      await lock.write(bytes("new"));
      await lock.commit();
    },
  );
  expect(calls.filter((name) => name !== "stat")).toEqual([
    "makeDirectory",
    "create",
    "write",
    "flush",
    "close",
    "rename",
  ]);
});
