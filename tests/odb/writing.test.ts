import { chmodSync, readdirSync, statSync } from "node:fs";
import fc from "fast-check";
import { describe, expect, it } from "vitest";
import {
  createTag,
  diskFileSystem,
  hashObject,
  initRepository,
  MemoryFileSystem,
  writeBlob,
  writeCommit,
  writeTag,
  writeTree,
} from "../../api/node.js";
import { expectFailure, noise, scratch } from "../support/place.js";
import { bytes, expectSound, FORMATS, filesIn, openAsZoe, ZOE } from "../support/writing.js";

const inMemory = (options = {}) => initRepository("/repo", { fs: new MemoryFileSystem(), ...options });

describe.each(FORMATS)("with %s", (objectFormat) => {
  const fresh = () => scratch().init("repo", `--object-format=${objectFormat}`);

  it.each([false, true])("initRepository makes what git init makes (bare: %s)", async (bare) => {
    const theirs = scratch().init("repo", `--object-format=${objectFormat}`, ...(bare ? ["--bare"] : []));
    const ours = scratch().at("deep/er");
    await initRepository(ours.path, { env: ours.env, bare, objectFormat });
    const settings = (place) => place.text("config", "--local", "--list").split("\n").sort();
    expect(settings(ours)).toEqual(settings(theirs));
    expect(readdirSync(ours.path, { recursive: true }).sort()).toEqual(
      readdirSync(theirs.path, { recursive: true }).sort(),
    );
    expect(ours.text("symbolic-ref", "HEAD")).toBe("refs/heads/main");
    expectSound(ours);
  });

  it("a blob has git's id, whole or streamed, of a known size or not", async () => {
    const place = fresh();
    const repo = await place.open();
    const writers = [
      (data) => repo.objects.write("blob", data),
      (data) => writeBlob(repo, new Blob([data])),
      (data) => writeBlob(repo, new Blob([data]).stream()),
      (data) => writeBlob(repo, new Blob([data]).stream(), { size: data.length }),
    ];
    for (const [n, write] of writers.entries()) {
      for (const data of [noise(0), noise(5, n), Buffer.alloc(2 ** 21 + n, 0xff)]) {
        const id = await write(data);
        expect([id, hashObject(repo, "blob", data)]).toEqual(
          Array(2).fill(place.text("hash-object", "--stdin", { input: data })),
        );
        expect(place.git("cat-file", "blob", id).equals(data)).toBe(true);
      }
    }
    expect(Object.keys(filesIn(place.file(".git/objects"))).length).toBe(9);
    expectSound(place);
  });

  it("a tree of any entries has the id that git mktree gives", async () => {
    const place = fresh();
    const repo = await place.open();
    const [blob, tree] = [await repo.objects.write("blob", bytes("x")), await writeTree(repo, [])];
    const name = fc.string({ unit: fc.constantFrom(..."ab-0é😀\uffee\udcff \n", "a."), minLength: 1, maxLength: 3 });
    const kind = fc.constantFrom(
      ...[0o100644, 0o100755, 0o120000].map((mode) => ({ mode, type: "blob", id: blob })),
      { mode: 0o40000, type: "tree", id: tree },
      { mode: 0o160000, type: "commit", id: blob.replace(/./g, "1") },
    );
    const entries = fc.uniqueArray(fc.tuple(name, kind), { selector: ([each]) => each });
    await fc.assert(
      fc.asyncProperty(entries, async (list) => {
        const id = await writeTree(
          repo,
          list.map(([each, rest]) => ({ name: each, ...rest })),
        );
        const input = list.map(([each, { mode, type, id }]) => `${mode.toString(8)} ${type} ${id}\t${each}\0`).join("");
        expect(id).toBe(place.text("mktree", "-z", { input }));
      }),
      { numRuns: 30 },
    );
    expectSound(place);
  });

  it("commits and tags have git's ids", async () => {
    const place = fresh().commit({ a: "a" }).commit({ b: "b" });
    const repo = await openAsZoe(place);
    const [tree, ...parents] = place.text("rev-parse", "HEAD^{tree}", "HEAD", "HEAD~").split("\n");
    const message = "\nSübject  \n\n\n body";
    expect(await writeCommit(repo, { tree, parents, message })).toBe(
      place.text("commit-tree", "-p", parents[0], "-p", parents[1], "-m", message, tree),
    );
    const id = await createTag(repo, "v1", { message });
    await expectFailure(createTag(repo, "v1"), "ALREADY_EXISTS", /force/);
    expectSound(place);
    place.git("tag", "-f", "-m", message, "v1");
    expect(place.text("rev-parse", "v1")).toBe(id);
    expect(await createTag(repo, "v1", { rev: "HEAD~", force: true })).toBe(parents[1]);
  });
});

it("initRepository only opens a repository that is there, and refuses bad options before it writes", async () => {
  const place = scratch().init().commit({ a: "a" });
  const before = filesIn(place.path);
  await initRepository(place.path, { env: place.env, initialBranch: "other" });
  await expectFailure(initRepository(place.path, { env: place.env, objectFormat: "sha256" }), "ALREADY_EXISTS", /sha1/);
  await expectFailure(initRepository(place.file("new"), { initialBranch: "a..b" }), "INVALID_ARGUMENT", /branch/);
  await expectFailure(initRepository(place.file("new"), { objectFormat: "md5" }), "INVALID_ARGUMENT", /md5/);
  await expectFailure(initRepository(scratch().path, { confineTo: place.path }), "OUTSIDE_CONFINEMENT");
  const { stat, open, readDirectory } = diskFileSystem;
  await expectFailure(initRepository(place.file("new"), { fs: { stat, open, readDirectory } }), "READ_ONLY");
  expect(filesIn(place.path)).toEqual(before);
  const trunk = await inMemory({ config: { "init.defaultBranch": "trunk" } });
  expect((await trunk.refs.follow("HEAD")).name).toBe("refs/heads/trunk");
});

it("never writes to an alternate, nor copies what it has", async () => {
  const shared = scratch().init().commit({ a: "shared" });
  const place = scratch()
    .init()
    .write({ ".git/objects/info/alternates": `${shared.file(".git/objects")}\n` });
  const before = filesIn(shared.path);
  const repo = await place.open();
  await repo.objects.write("blob", bytes("shared"));
  await repo.objects.write("blob", bytes("own"));
  expect(filesIn(shared.path)).toEqual(before);
  expect(place.text("count-objects")).toMatch(/^1 objects/);
});

it("mends a damaged object, and stores one again that git has pruned meanwhile", async () => {
  const place = scratch().init().commit({ a: "a" });
  const repo = await place.open();
  const id = await repo.objects.write("blob", bytes("loose"));
  const path = `.git/objects/${id.slice(0, 2)}/${id.slice(2)}`;
  expect(statSync(place.file(path)).mode & 0o222).toBe(0);
  chmodSync(place.file(path), 0o644);
  place.write({ [path]: "" });
  await repo.objects.write("blob", bytes("loose"));
  expectSound(place);

  place.git("pack-objects", ".git/objects/pack/pack", { input: `${id}\n` });
  place.git("prune-packed");
  await repo.objects.read(id);
  place.git("repack", "-adq");
  await repo.objects.write("blob", bytes("loose"));
  expect(place.text("cat-file", "blob", id)).toBe("loose");
});

it("refuses what is not an object, and leaves nothing behind", async () => {
  const place = scratch().init();
  const repo = await place.open();
  await expectFailure(repo.objects.write("blob", "text"), "INVALID_ARGUMENT", /Uint8Array/);
  await expectFailure(repo.objects.write("file", bytes("")), "INVALID_ARGUMENT", /blob, tree/);
  await expectFailure(repo.objects.write("commit", bytes("hello")), "CORRUPT_OBJECT", /no commit.*"tree"/);
  await expectFailure(writeBlob(repo, "text"), "INVALID_ARGUMENT", /must be a Uint8Array/);
  await expectFailure(writeBlob(repo, new Blob(["abc"]).stream(), { size: 2 }), "INVALID_ARGUMENT", /more than/);
  await expectFailure(writeBlob(repo, new Blob(["abc"]).stream(), { size: 4 }), "INVALID_ARGUMENT", /fewer than/);
  await repo.close();
  await expectFailure(repo.objects.write("blob", bytes("")), "CLOSED");
  expect(filesIn(place.file(".git/objects"))).toEqual({});
});

it("refuses the trees that git fsck would", async () => {
  const repo = await inMemory();
  const file = { name: "a", mode: 0o100644, id: await repo.objects.write("blob", bytes("x")) };
  for (const name of ["", ".", "..", "a/b", "a\0", ".git", ".GIT ", "git~1", ".git::$DATA", ".g\u200cit", "a\\.git"]) {
    await expectFailure(writeTree(repo, [{ ...file, name }]), "UNSAFE_PATH");
  }
  for (const name of [".gitmodules", ".GitModules .", "gitmod~1", "gi7eba~9", "gi7e~123", ".git\u200dmodules"]) {
    await expectFailure(writeTree(repo, [{ ...file, name, mode: 0o120000 }]), "UNSAFE_PATH", /regular file/);
  }
  await expectFailure(writeTree(repo, [file, file]), "INVALID_ARGUMENT", /twice/);
  await expectFailure(writeTree(repo, [{ ...file, mode: 0o100664 }]), "INVALID_ARGUMENT", /mode/);
  await expectFailure(writeTree(repo, [{ ...file, mode: 0o40000 }]), "WRONG_OBJECT_TYPE");
  await expectFailure(writeTree(repo, [{ ...file, id: "1".repeat(40) }]), "MISSING_OBJECT", /^a: /);
  await expectFailure(writeTree(repo, [{ ...file, mode: 0o160000, id: "0".repeat(40) }]), "INVALID_ARGUMENT", /zeros/);
  await expectFailure(writeTag(repo, { object: file.id, name: "a b", message: "", tagger: ZOE }), "INVALID_ARGUMENT");
});

it("takes identities from the config, keeps them on one line, and asks for one that is missing", async () => {
  const tree = "4b825dc642cb6eb9a060e54bf8d69288fbee4904";
  const made = async (repo, rest) => repo.objects.readCommit(await writeCommit(repo, { tree, message: "m", ...rest }));
  const configured = await inMemory({ config: { "user.name": "U", "user.email": "u@x", "author.name": "A" } });
  expect(await made(configured, {})).toMatchObject({ author: { name: "A", email: "u@x" }, committer: { name: "U" } });
  const repo = await inMemory();
  expect(await made(repo, { author: ZOE })).toMatchObject({ author: ZOE, committer: ZOE });
  const { author } = await made(repo, { author: { name: ' "Eve"\nparent <x>, ', email: "<e@x>" } });
  expect(author).toMatchObject({ name: 'Eve"parent x', email: "e@x", timezone: "+0000" });
  await expectFailure(made(repo, {}), "INVALID_ARGUMENT", /author needs a name.*user\.name/);
  await expectFailure(made(repo, { author: { ...ZOE, time: 1.5 } }), "INVALID_ARGUMENT", /whole seconds/);
  await expectFailure(made(repo, { author: ZOE, message: "a\0" }), "INVALID_ARGUMENT", /zero byte/);
});
