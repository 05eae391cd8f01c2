// What holds for every format of refs.
import fc from "fast-check";
import { describe, expect, it, vi } from "vitest";
import * as g from "../../api/node.js";
import { expectFailure } from "../support/place.js";
import { slow } from "../support/tools.js";
import { bytes, FORMATS, ZOE } from "../support/writing.js";
import { codeOf, delayed, STORAGES, sample, stateOf } from "./sample.js";

const EMPTY = { message: "More", author: ZOE, allowEmpty: true };
const ticks = async (count) => {
  for (let n = 0; n < count; n++) await undefined;
};

it.each(FORMATS)("with %s, random changes end alike in both formats", async (objectFormat) => {
  const branches = ["refs/heads/main", "refs/heads/a", "refs/heads/a/b", "refs/heads/é"];
  const names = [...branches, "HEAD", "ORIG_HEAD", "refs/tags/v1", "refs/tags/t/u", "refs/remotes/o/HEAD"];
  const [name, id] = [fc.constantFrom(...names), fc.constantFrom(0, 0, 1, 2, null)];
  const update = fc.oneof(
    { weight: 4, arbitrary: fc.record({ name, id, follow: fc.boolean() }) },
    fc.record({ name, id: fc.constantFrom(0, 1), expected: id }),
    fc.record({ name, target: fc.constantFrom(...branches) }),
  );
  const step = fc.oneof(
    { weight: 6, arbitrary: fc.array(update, { minLength: 1, maxLength: 3 }) },
    fc.constant("pack"),
  );
  // A reftable has no entry from nothing to nothing.
  const seen = async (repo) => {
    const state = await stateOf(repo, names);
    return { ...state, logs: state.logs.map((log) => log.filter(({ oldId, newId }) => /[^0]/.test(oldId + newId))) };
  };
  await fc.assert(
    fc.asyncProperty(fc.array(step, { minLength: 20, maxLength: 20 }), async (steps) => {
      const [files, tables] = await Promise.all(STORAGES.map((each) => sample(each, { objectFormat })));
      const hex = (n) => files.ids[n] ?? n;
      for (const each of steps) {
        const run = ({ repo }) =>
          each === "pack"
            ? g.packRefs(repo)
            : repo.refs.transaction(
                each.map((one) => ({ ...one, id: hex(one.id), expected: hex(one.expected) })),
                { message: "why" },
              );
        expect(await codeOf(run(tables))).toBe(await codeOf(run(files)));
        expect(await seen(tables.repo)).toEqual(await seen(files.repo));
      }
    }),
    slow(10),
  );
});

describe.each(STORAGES)("in %s", (storage) => {
  it("a transaction makes a branch and puts HEAD on it, or does neither", async () => {
    const { repo, ids } = await sample(storage);
    const steps = (expected) => [
      { name: "HEAD", target: "refs/heads/new", expected, message: "move" },
      { name: "refs/heads/new", id: ids[1] },
    ];
    const before = await stateOf(repo);
    await expectFailure(repo.refs.transaction(steps(ids[1])), "REF_CHANGED");
    const loop = ["ab", "ba"].map(([from, to]) => ({ name: `refs/x/${from}`, target: `refs/x/${to}` }));
    await expectFailure(repo.refs.transaction(loop), "INVALID_ARGUMENT", /itself/);
    await expectFailure(repo.refs.transaction([{ ...loop[0], id: ids[0] }]), "INVALID_ARGUMENT", /both/);
    const aliases = ["ORIG_HEAD", "main-worktree/ORIG_HEAD"].map((name) => ({ name, id: ids[0] }));
    await expectFailure(repo.refs.transaction(aliases), "INVALID_ARGUMENT", /twice/);
    expect(await stateOf(repo)).toEqual(before);
    await repo.refs.transaction(steps(ids[0]));
    expect(await repo.refs.follow("HEAD")).toEqual({ name: "refs/heads/new", id: ids[1] });
    expect((await repo.refs.log("HEAD"))[0]).toMatchObject({ oldId: ids[0], newId: ids[1], message: "move" });
  });

  it("a large transaction creates, moves and deletes with a few flushes", async () => {
    const { repo, fs, ids } = await sample(storage);
    const names = Array.from({ length: 400 }, (_, n) => `refs/remotes/o/${n % 7}/${n}`);
    await repo.refs.update(names[0], ids[1]);
    const rename = vi.spyOn(fs, "rename");
    await repo.refs.transaction([...names.map((name) => ({ name, id: ids[0] })), { name: "refs/tags/v2", id: ids[2] }]);
    expect(rename.mock.calls.length).toBeLessThan(4);
    expect((await repo.refs.list("refs/remotes/")).map(({ id }) => id)).toEqual(names.map(() => ids[0]));
    for (const name of names.slice(1)) expect(await repo.refs.log(name)).toHaveLength(1);

    const removals = names.slice(1).map((name) => ({ name, id: null, expected: ids[0] }));
    for (const name of ["refs/tags/v2/x", "refs/remotes/o/0"]) {
      await expectFailure(repo.refs.transaction([...removals, { name, id: ids[0] }]), "ALREADY_EXISTS");
    }
    await repo.refs.transaction(removals);
    expect(await repo.refs.list("refs/remotes/")).toEqual([{ name: names[0], id: ids[0] }]);
    expect([(await repo.refs.log(names[0])).length, await repo.refs.log(names[1])]).toEqual([2, []]);
  });

  it.each([
    ["one program", (fs) => fs],
    ["two programs", (fs) => delayed(fs)],
  ])("of a ref and one below it, which %s create at once, one wins", async (_, view) => {
    for (let lead = -120; lead <= 120; lead += 12) {
      const { repo, fs, ids } = await sample(storage, { fs: delayed(new g.MemoryFileSystem()) });
      const other = await g.openRepository("/r", { fs: view(fs) });
      const codes = await Promise.all([
        codeOf(ticks(lead).then(() => repo.refs.update("refs/heads/f", ids[0]))),
        codeOf(ticks(-lead).then(() => other.refs.update("refs/heads/f/g", ids[0]))),
      ]);
      expect(codes.toSorted()).toEqual(["ALREADY_EXISTS", "done"]);
      const logs = await Promise.all(["f", "f/g"].map((name) => repo.refs.log(`refs/heads/${name}`)));
      expect(logs.map(({ length }) => length)).toEqual(codes.map((code) => Number(code === "done")));
    }
  });

  describe.each(["refs/heads/next", "refs/heads/main/sub"])("a rename to %s", (to) => {
    it("takes the log and HEAD along, and can be undone", async () => {
      const { repo, fs, ids } = await sample(storage);
      fs.writeFile("/r/.git/logs/refs/.tmp-renamed-log", bytes("git's"));
      const log = await repo.refs.log("refs/heads/main");
      await g.renameRef(repo, "refs/heads/main", to);
      expect(await repo.refs.follow("HEAD")).toEqual({ name: to, id: ids[0] });
      expect([(await repo.refs.log(to)).slice(-2), await repo.refs.log("refs/heads/main")]).toEqual([log, []]);
      await g.renameRef(repo, to, "refs/heads/main");
      expect((await repo.refs.list()).map(({ name }) => name)).toEqual(["refs/heads/main", "refs/tags/v1"]);
      expect(fs.stat("/r/.git/logs/refs/.tmp-renamed-log")?.size).toBe(5);
    });

    it("leaves no gap for a commit without parents", async () => {
      for (let lead = 0; lead < 1500; lead += 60) {
        const { repo, ids } = await sample(storage, { fs: delayed(new g.MemoryFileSystem()) });
        const renaming = codeOf(g.renameRef(repo, "refs/heads/main", to));
        await ticks(lead);
        const [committed, renamed] = await Promise.all([codeOf(g.commit(repo, EMPTY)), renaming]);
        expect([committed, renamed]).toContain("done");
        const head = await repo.refs.follow("HEAD");
        expect(await repo.refs.list("refs/heads/")).toEqual([head]);
        expect(await repo.resolve(committed === "done" ? "HEAD^" : "HEAD")).toBe(ids[0]);
      }
    });

    it("changes nothing while a linked worktree's HEAD is locked", async () => {
      const config = { "core.filesRefLockTimeout": 0, "reftable.lockTimeout": 0 };
      const { repo, fs } = await sample(storage, { config });
      await g.setSymbolicRef(repo, "worktrees/w/HEAD", "refs/heads/main");
      const lock = `/r/.git/worktrees/w/${storage === "files" ? "HEAD" : "reftable/tables.list"}.lock`;
      fs.writeFile(lock, bytes(""));
      const before = await stateOf(repo);
      await expectFailure(g.renameRef(repo, "refs/heads/main", to), "LOCKED");
      expect(await stateOf(repo)).toEqual(before);
      fs.remove(lock);
      await g.renameRef(repo, "refs/heads/main", to);
      expect((await repo.refs.follow("worktrees/w/HEAD")).name).toBe(to);
    });

    it("is whole when close() comes in the middle", async () => {
      const { repo, fs } = await sample(storage, { fs: delayed(new g.MemoryFileSystem()) });
      const renaming = g.renameRef(repo, "refs/heads/main", to);
      const closing = repo.close();
      await expectFailure(g.createTag(repo, "late"), "CLOSED");
      await closing;
      expect((await (await g.openRepository("/r", { fs })).refs.follow("HEAD")).name).toBe(to);
      await renaming;
    });
  });

  it("commit ends a cherry-pick, and keeps its author", async () => {
    const { repo, ids } = await sample(storage, { config: { "user.name": "Al", "user.email": "al@example.com" } });
    for (const name of ["CHERRY_PICK_HEAD", "AUTO_MERGE"]) await repo.refs.update(name, ids[1]);
    const id = await g.commit(repo, { message: "Picked", allowEmpty: true });
    expect((await repo.objects.readCommit(id)).author).toMatchObject(ZOE);
    expect((await repo.refs.log("HEAD"))[0].message).toMatch(/^commit \(cherry-pick\)/);
    expect([await repo.refs.resolve("CHERRY_PICK_HEAD"), await repo.refs.resolve("AUTO_MERGE")]).toEqual([null, null]);
    await repo.refs.update("MERGE_AUTOSTASH", ids[1]);
    await expectFailure(g.commit(repo, EMPTY), "UNSUPPORTED", /autostash/);
  });

  it("commit rejects only if HEAD has not moved, whichever file cannot be written", async () => {
    for (let failing = 1, calls = 1; failing <= calls; failing++) {
      const { fs, ids } = await sample(storage);
      calls = 0;
      const step = () => {
        if (++calls === failing) throw new g.GitError("IO_ERROR", "the disk is full");
      };
      const { create, rename } = g.MemoryFileSystem.prototype;
      fs.rename = (...args) => step() ?? rename.apply(fs, args);
      fs.create = (...args) => {
        const file = create.apply(fs, args);
        return file && { write: (data) => file.write(data), flush: step, close: () => file.close() };
      };
      const repo = await g.openRepository("/r", { fs });
      const outcome = await codeOf(g.commit(repo, EMPTY));
      expect(outcome).toBe((await repo.resolve("HEAD")) === ids[0] ? "IO_ERROR" : "done");
    }
  });
});
