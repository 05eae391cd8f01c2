// Tables that gitbale writes. Those tests that ask git need one that has reftable, which GITBALE_GIT can name.
import { createHash } from "node:crypto";
import { readdirSync } from "node:fs";
import { describe, expect, it } from "vitest";
import * as g from "../../api/node.js";
import { parseReftable } from "../../api/parse.js";
import { expectFailure, scratch } from "../support/place.js";
import { bytes, expectSound, FORMATS, openAsZoe, tryGit } from "../support/writing.js";
import { sample, stateOf } from "./sample.js";

const FOLDER = "/r/.git/reftable";
const contentOf = (fs, name) => new Map(fs.files()).get(`${FOLDER}/${name}`);
const tablesIn = (fs) => g.decodeText(contentOf(fs, "tables.list")).trim().split("\n");

/** Enough for several levels of index, among refs and among logs. */
const manyRefs = (ids) =>
  Array.from({ length: 1200 }, (_, n) => ({ name: `refs/remotes/${n}/${"long".repeat(60)}`, id: ids[n % 3] }));

it("keeps the stack short, and leaves no other file", async () => {
  const { repo, fs, ids } = await sample("reftable");
  for (let n = 0; n < 150; n++) {
    await repo.refs.update(`refs/heads/b${n % 50}`, n < 100 ? ids[n % 2] : null);
    expect(tablesIn(fs).length).toBeLessThan(7);
  }
  await g.packRefs(repo);
  const [only, ...others] = tablesIn(fs);
  expect([others, fs.readDirectory(FOLDER).length]).toEqual([[], 2]);
  const { refs, logs } = parseReftable(contentOf(fs, only));
  expect(refs.map(({ name }) => name)).toEqual(["HEAD", "refs/heads/main", "refs/tags/v1"]);
  expect([refs[2].value, logs.length]).toEqual([{ id: ids[2], peeled: ids[0] }, 4]);
});

it("leaves a table alone that git is compacting, and changes nothing while the list is locked", async () => {
  const { repo, fs, ids } = await sample("reftable", { config: { "reftable.lockTimeout": 0 } });
  const held = tablesIn(fs);
  fs.writeFile(`${FOLDER}/${held.at(-1)}.lock`, bytes(""));
  for (let n = 0; n < 9; n++) await repo.refs.update(`refs/heads/b${n}`, ids[0]);
  expect(tablesIn(fs).slice(0, held.length)).toEqual(held);
  fs.writeFile(`${FOLDER}/tables.list.lock`, bytes(""));
  const before = [...fs.files()];
  await expectFailure(repo.refs.update("refs/heads/b0", null), "LOCKED", /tables\.list\.lock/);
  expect([...fs.files()]).toEqual(before);
});

it("cuts a long message as git does, and refuses what git could not compact or keeps in a file", async () => {
  const { repo, ids } = await sample("reftable");
  await repo.refs.update("HEAD", ids[1], { message: "x".repeat(5000) });
  expect((await repo.refs.log("HEAD"))[0].message).toHaveLength(2048);
  const before = await stateOf(repo);
  await expectFailure(repo.refs.update(`refs/tags/${"x".repeat(4090)}`, ids[0]), "INVALID_ARGUMENT", /too long/);
  await expectFailure(repo.refs.update("MERGE_HEAD", ids[0]), "UNSUPPORTED");
  expect(await stateOf(repo)).toEqual(before);
});

it("takes a new repository's format from the option, the environment and the config, in that order", async () => {
  const isReftable = async (options) => {
    const fs = new g.MemoryFileSystem();
    await g.initRepository("/r", { fs, ...options });
    return fs.stat(FOLDER) !== undefined;
  };
  const config = { "init.defaultRefFormat": "reftable" };
  const env = { GIT_DEFAULT_REF_FORMAT: "files" };
  const asked = [{}, { config }, { config, env }, { env, refFormat: "reftable" }];
  expect(await Promise.all(asked.map(isReftable))).toEqual([false, true, false, true]);
  await expectFailure(isReftable({ refFormat: "tables" }), "INVALID_ARGUMENT", /refFormat/);
  const { fs, ids } = await sample("reftable");
  await expectFailure(g.initRepository("/r", { fs, refFormat: "files" }), "ALREADY_EXISTS", /reftable/);
  fs.remove("/r/.git/HEAD");
  expect(await (await g.initRepository("/r", { fs })).resolve("HEAD")).toBe(ids[0]);
});

const gitHasReftable = tryGit(scratch(), "init", "--ref-format=reftable").status === 0;

describe.each(FORMATS)("with %s", (objectFormat) => {
  const PINNED = {
    sha1: "e0f500cc3b0595ec2826b14593e056021d78a5b4",
    sha256: "d52eaf4cd9f9eb715c79f453fe441577ce57eced",
  };

  it("writes the large table that git 2.55 accepted", async () => {
    const place = scratch();
    const { repo, ids } = await sample("reftable", { path: place.path, fs: g.diskFileSystem, objectFormat });
    const updates = manyRefs(ids);
    await repo.refs.transaction(updates, { message: "fetch" });
    await g.packRefs(repo);
    const [name] = readdirSync(place.file(".git/reftable")).sort();
    const table = place.read(`.git/reftable/${name}`);
    // Codecs differ in how they compress the logs, so those are pinned by what they hold.
    const logsAt = Number(table.readBigUInt64BE(table.length - 20));
    const hash = createHash("sha1")
      .update(table.subarray(0, logsAt))
      .update(JSON.stringify(parseReftable(table).logs));
    const some = updates.filter((_, n) => n % 97 === 0);
    for (const { name, id } of some) {
      expect([await repo.refs.resolve(name), await repo.refs.log(name)]).toMatchObject([id, [{ newId: id }]]);
    }
    if (gitHasReftable) {
      const listed = (await repo.refs.list()).map(({ id, name }) => `${id} ${name}`);
      expect(place.text("for-each-ref", "--format=%(objectname) %(refname)")).toBe(listed.join("\n"));
      const input = updates.map(({ name }) => `${name}\n${name}@{0}\n`).join("");
      const found = place.text("cat-file", "--batch-check=%(objectname)", { input });
      expect(found).toBe(updates.flatMap(({ id }) => [id, id]).join("\n"));
      place.git("refs", "verify", "--strict");
      expectSound(place);
    }
    expect(hash.digest("hex")).toBe(PINNED[objectFormat]);
  });

  it.skipIf(!gitHasReftable)(
    "leaves what git leaves, in a linked worktree too, and git goes on from there",
    async () => {
      const make = () => {
        const place = scratch().init("repo", "--ref-format=reftable", `--object-format=${objectFormat}`);
        place.commit({ a: "1" }).commit({ a: "2" }).git("worktree", "add", "-qb", "side", "../linked");
        place.at("../linked").commit({ b: "1" }).git("cherry-pick", "-n", "main");
        return { main: place, linked: place.at("../linked") };
      };
      const [ours, theirs] = [make(), make()];
      const [main, linked] = [await openAsZoe(ours.main), await openAsZoe(ours.linked)];
      const old = await main.resolve("HEAD^");
      const seen = (place) =>
        place.text("show-ref", "-d", "--head") +
        place.text("status") +
        place.text("log", "-g", "--all", "HEAD", "--date=raw", "--format=%gD %H %gn %ge %gs");
      for (const [ourWay, where, command] of [
        [() => g.commit(linked, { message: "M", allowEmpty: true }), "linked", "commit --allow-empty -m M"],
        [() => g.createTag(main, "v1", { message: "T" }), "main", "tag -m T v1"],
        [() => linked.refs.update("refs/bisect/bad", old), "linked", `update-ref refs/bisect/bad ${old}`],
        [() => main.refs.update("HEAD", old, { message: "back" }), "main", `update-ref -m back HEAD ${old}`],
        [() => g.renameRef(main, "refs/heads/main", "refs/heads/main/x"), "main", "branch -m main main/x"],
        [() => g.renameRef(main, "refs/heads/side", "refs/heads/moved"), "main", "branch -m side moved"],
        [() => g.packRefs(linked), "linked", "pack-refs"],
        [() => main.refs.update("refs/heads/b", old), "main", `update-ref refs/heads/b ${old}`],
        [
          () => g.setSymbolicRef(main, "HEAD", "refs/heads/b", { message: "go" }),
          "main",
          "symbolic-ref -m go HEAD refs/heads/b",
        ],
        [() => main.refs.update("refs/heads/main/x", null), "main", "update-ref -d refs/heads/main/x"],
        [() => ours.main.git("branch", "main"), "main", "branch main"],
        [() => ours.main.git("pack-refs"), "main", "pack-refs"],
      ]) {
        await ourWay();
        theirs[where].git(...command.split(" "));
        for (const side of ["main", "linked"]) expect(seen(ours[side]), command).toBe(seen(theirs[side]));
      }
      ours.main.git("refs", "verify", "--strict");
      expectSound(ours.main);
    },
  );
});
