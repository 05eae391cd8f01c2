// What every rewritten file has in common: links, modes, turns, and the end of a repository's life.
import { chmodSync, lstatSync, mkdirSync, promises, renameSync, rmSync, statSync, symlinkSync } from "node:fs";
import { describe, expect, it, onTestFinished, vi } from "vitest";
import * as g from "../../../api/node.js";
import { expectFailure, ROOT, scratch } from "../../support/place.js";
import { bytes, expectSound, filesIn, openAsZoe, ZOE } from "../../support/writing.js";

/** The layout of git-new-workdir, in which `packed-refs` may lead to nothing yet. */
function sharingRefs({ packed }) {
  const first = scratch().init().commit({ a: "1" });
  first.git("branch", "old");
  if (packed) first.git("pack-refs", "--all");
  const second = first.at("../second").write({ ".git/HEAD": "ref: refs/heads/main\n" });
  for (const name of ["config", "refs", "objects", "packed-refs"])
    symlinkSync(`../../repo/.git/${name}`, second.file(`.git/${name}`));
  first.git("branch", "topic");
  return { first: first.commit({ a: "2" }), second };
}

describe("a symlink stays one", () => {
  it.each([true, false])("when refs are packed through it (there was a file: %s)", async (packed) => {
    const { first, second } = sharingRefs({ packed });
    const before = first.text("show-ref");
    await g.packRefs(await second.open());
    expect([first.text("show-ref"), filesIn(first.file(".git/refs"))]).toEqual([before, {}]);
    expect(lstatSync(second.file(".git/packed-refs")).isSymbolicLink()).toBe(true);
  });

  it("when a packed ref is deleted, under the lock that git takes", async () => {
    const { first, second } = sharingRefs({ packed: true });
    const { refs } = await second.open();
    await refs.update("refs/heads/old", null);
    expect(first.text("branch", "--format=%(refname:short)")).toBe("main\ntopic");
    first.write({ ".git/packed-refs.lock": "" });
    await expectFailure(refs.update("refs/heads/topic", null), "LOCKED", /repo\/\.git\/packed-refs\.lock/);
  });

  it("when the index that it leads to is new", async () => {
    const place = scratch().init().write({ a: "1" });
    symlinkSync("elsewhere", place.file(".git/index"));
    await g.stage(await place.open(), ["a"]);
    expect([lstatSync(place.file(".git/index")).isSymbolicLink(), place.text("ls-files")]).toEqual([true, "a"]);
  });

  it("and the refs in a folder behind one are listed", async () => {
    const place = scratch().init().commit();
    place.git("update-ref", "refs/remotes/origin/main", "HEAD");
    renameSync(place.file(".git/refs/remotes"), place.file(".git/moved"));
    symlinkSync("../moved", place.file(".git/refs/remotes"));
    const names = (await (await place.open()).refs.list()).map(({ name }) => name);
    expect(names).toEqual(place.text("for-each-ref", "--format=%(refname)").split("\n"));
  });
});

describe.each([
  ["the disk", g.diskFileSystem],
  ["fs.promises", new g.PromisesFileSystem(promises)],
])("on %s", (_, fs) => {
  it.each([
    { mode: 0o664, umask: 0o077 },
    { mode: 0o600, umask: 0o022 },
    { mode: 0o444, umask: 0o022 },
  ])("each rewritten file keeps the mode $mode under the umask $umask", async ({ mode, umask }) => {
    const place = scratch().init().commit({ a: "1" });
    place.git("branch", "old");
    place.git("pack-refs", "--all");
    place.commit({ a: "2" }).write({ a: "3" });
    const files = ["config", "index", "packed-refs", "HEAD", "refs/heads/main"].map((name) => `.git/${name}`);
    for (const name of files) chmodSync(place.file(name), mode);
    const before = process.umask(umask);
    onTestFinished(() => void process.umask(before));
    const repo = await openAsZoe(place, { fs });
    await g.editConfig(repo, (config) => config.set("a.b", "c"));
    await g.stage(repo, ["a"]);
    await g.commit(repo, { message: "Third" });
    await repo.refs.update("refs/heads/old", null);
    await g.setSymbolicRef(repo, "HEAD", "refs/heads/other");
    expect(files.map((name) => statSync(place.file(name)).mode & 0o777)).toEqual(files.map(() => mode));
    expect([place.text("config", "a.b"), place.text("show", "main:a")]).toEqual(["c", "3"]);
  });
});

describe("writers in one program take turns", () => {
  const thirty = (work) => Promise.all(Array.from({ length: 30 }, (_, n) => work(n)));

  it("in the order of their calls, without ever finding a lock file taken", async () => {
    const place = scratch().init().commit();
    let refused = 0;
    const open = (...args) =>
      promises.open(...args).catch((error) => {
        if (error.code === "EEXIST") refused++;
        throw error;
      });
    const api = { ...promises, open };
    const repos = [];
    for (const confineTo of [undefined, place.path])
      repos.push(await place.open({ fs: new g.PromisesFileSystem(api), confineTo }));
    await thirty(async (n) => {
      const repo = repos[n % 2];
      place.write({ [`f${n}`]: `${n}` });
      await Promise.all([
        g.stage(repo, [`f${n}`]),
        g.commit(repo, { message: `${n}`, author: ZOE }),
        g.editConfig(repo, (config) => config.add("a.b", n)),
        repo.refs.update("refs/tags/moving", await repo.resolve("HEAD")),
      ]);
    });
    const numbers = (await thirty(String)).join("\n");
    expect([refused, place.text("config", "--get-all", "a.b")]).toEqual([0, numbers]);
    expect(place.text("log", "--reverse", "-30", "--format=%s")).toBe(numbers);
    expect(place.text("status", "--porcelain")).toBe("");
    expectSound(place);
  });

  it("and a call from inside an edit fails in place of waiting for itself", async () => {
    const repo = await g.initRepository("/r", { fs: new g.MemoryFileSystem([["/r/a", bytes("a")]]) });
    vi.useFakeTimers();
    onTestFinished(() => void vi.useRealTimers());
    const failure = expectFailure(
      g.editIndex(repo, () => g.stage(repo, ["a"])),
      "LOCKED",
      /inside that edit/,
    );
    await vi.advanceTimersByTimeAsync(5000);
    await failure;
    await g.stage(repo, ["a"]);
    expect((await repo.readIndex()).entries).toHaveLength(1);
  });

  it("but not with those of another storage", async () => {
    const make = () => g.initRepository("/r", { fs: new g.MemoryFileSystem([["/r/a", bytes("a")]]) });
    const [one, other] = [await make(), await make()];
    await g.editIndex(one, () => g.stage(other, ["a"]));
    expect((await other.readIndex()).entries).toHaveLength(1);
  });
});

it("refuses every write after close", async () => {
  const place = scratch().init().commit({ a: "1" }).write({ a: "2" });
  const repo = await openAsZoe(place);
  const [head, tree] = [await repo.resolve("HEAD"), await repo.resolve("HEAD^{tree}")];
  const before = filesIn(place.path);
  await repo.close();
  for (const write of [
    () => repo.objects.write("blob", bytes("new")),
    () => repo.refs.update("refs/heads/main", null),
    () => repo.refs.transaction([{ name: "refs/tags/t", id: head }]),
    () => g.setSymbolicRef(repo, "HEAD", "refs/heads/other"),
    () => g.renameRef(repo, "refs/heads/main", "refs/heads/other"),
    () => g.packRefs(repo),
    () => g.createTag(repo, "t"),
    () => g.editConfig(repo, (config) => config.set("a.b", "c")),
    () => g.editIndex(repo, (index) => index.remove("a")),
    () => g.stage(repo, ["a"]),
    () => g.commit(repo, { message: "Late", allowEmpty: true }),
    () => g.writeBlob(repo, bytes("new")),
    () => g.writeTree(repo, []),
    () => g.writeCommit(repo, { tree, message: "Late" }),
    () => g.writePack(repo),
    () => g.indexPack(repo, bytes("PACK")),
  ])
    await expectFailure(write(), "CLOSED");
  expect(filesIn(place.path)).toEqual(before);
});

it.each(["undefined", "new g.PromisesFileSystem(promises)"])(
  "writes under Node's permission model, with fs: %s",
  (fs) => {
    const place = scratch();
    mkdirSync(place.file("repo"));
    const program = `import * as g from "${ROOT}dist/api/node.js";
      import { promises } from "node:fs";
      const repo = await g.initRepository(process.cwd() + "/repo", { fs: ${fs} });
      await promises.writeFile("repo/a", "1");
      await g.stage(repo, ["."]);
      await g.commit(repo, { message: "First", author: ${JSON.stringify(ZOE)} });
      await g.saveArchive(await g.archive(repo, { format: "tar" }), "a.tar");`;
    const flag = process.allowedNodeEnvironmentFlags.has("--permission") ? "--permission" : "--experimental-permission";
    const allowed = ["--allow-fs-read=*", `--allow-fs-write=${place.path}/*`];
    place.exec(process.execPath, flag, ...allowed, "--input-type=module", "-e", program);
    expect(place.read("a.tar")).toEqual(place.at("repo").git("archive", "HEAD"));
  },
);

it("keeps the format of a repository that has only lost its HEAD", async () => {
  const place = scratch().init("repo", "--object-format=sha256").commit({ a: "1" });
  rmSync(place.file(".git/HEAD"));
  await (await g.initRepository(place.path, { env: place.env })).close();
  expect(place.text("show", "HEAD:a")).toBe("1");
});

it("changes no ref while git holds a push in quarantine", async () => {
  const place = scratch().init().commit();
  const repo = await place.open({ env: { GIT_QUARANTINE_PATH: place.file(".git/objects/incoming") } });
  await expectFailure(g.createTag(repo, "t"), "READ_ONLY", /quarantine/);
});
