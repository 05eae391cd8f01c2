// The slips of a caller without types.
import * as nodeFs from "node:fs";
import { inspect as show } from "node:util";
import { expect, it } from "vitest";
import * as portable from "../../api/index.js";
import * as gitbale from "../../api/node.js";
import * as parsers from "../../api/parse.js";
import { expectFailure, gather, ROOT, scratch } from "../support/place.js";

const { archive, commit, editIndex, openRepository, saveArchive, snapshot, verify, walkCommits } = gitbale;
const place = scratch().init().commit({ a: "a" });
const WHO = { name: "Example", email: "me@example.com" };
const settled = async (call) => {
  const result = call();
  return result?.next ? gather(result) : result;
};

it("asks every function for a repository, and says when an await is missing", async () => {
  const functions = Object.values(gitbale).filter((each) => /^[^(]*\((?:repo|given)\b/.test(`${each}`));
  expect(functions).toEqual(expect.arrayContaining([archive, verify, gitbale.walkTree, gitbale.writeTree]));
  for (const call of functions) {
    const given = (first) => settled(() => call(first));
    await expectFailure(given("."), "INVALID_ARGUMENT", /must be a repository.*String/);
    await expectFailure(given(Promise.resolve()), "INVALID_ARGUMENT", /await missing/);
  }
});

it.each([
  ["a revision for the options", (repo) => archive(repo, "v1.0"), /options must be an object/],
  ["a revision for the options of verify", (repo) => verify(repo, new Uint8Array(), "main"), /options must be/],
  ["a revision for the options of a walk", (repo) => walkCommits(repo, "main"), /options must be/],
  ["an id for the options of an update", (repo) => repo.refs.update("refs/heads/x", null, "0"), /options must be/],
  ["no options for a commit", (repo) => commit(repo), /options must be an object, not undefined/],
  ["one path for a list", (repo) => archive(repo, { paths: "a" }), /paths must be an array/],
  ["one added file for a list", (repo) => archive(repo, { addFiles: { path: "b", content: "" } }), /must be an array/],
  ["an added file without content", (repo) => archive(repo, { addFiles: [{ path: "b" }] }), /file of b/],
  ["a level as text", (repo) => archive(repo, { level: "9" }), /not the text "9"/],
  ["milliseconds for a time", (repo) => archive(repo, { mtime: 1.7e12 }), /milliseconds/],
  ["milliseconds for a commit", (repo) => commit(repo, { message: "m", author: { ...WHO, time: 1.7e12 } }), /millis/],
  ["no revision", (repo) => repo.resolve(), /revision must be a string/],
  ["a path for an archive's bytes", (repo) => verify(repo, "app.zip"), /Uint8Array, a Blob or a stream/],
  ["an archive that was not awaited", () => saveArchive(Promise.resolve(), place.file("x")), /await missing/],
  ["a URL for a path", () => openRepository(new URL("file:///x")), /path must be a string.*URL/],
  ["Node's fs for a file system", () => openRepository(".", { fs: nodeFs }), /PromisesFileSystem/],
  ["nothing to be confined to", () => openRepository(".", { confineTo: "" }), /confineTo is empty/],
])("refuses %s", async (_, call, message) => {
  const repo = await place.open();
  await expectFailure(
    settled(() => call(repo)),
    "INVALID_ARGUMENT",
    message,
  );
});

const SHARED_OPTIONS = [
  ["signal", new AbortController()],
  ["signal", { aborted: false }],
  ["onProgress", true],
  ["onWarning", console],
];

it.each(SHARED_OPTIONS)("refuses a wrong %s wherever it is taken", async (name, value) => {
  const [repo, options] = [await place.open(), { [name]: value }];
  const { createBundle, fsck, indexPack, inspect, listFiles, stage, status } = gitbale;
  const { initRepository, openBundle } = gitbale;
  const calls = [
    ...[archive, snapshot, createBundle, fsck, inspect, listFiles, status].map((call) => () => call(repo, options)),
    ...[verify, indexPack].map((call) => () => call(repo, new Uint8Array(), options)),
    ...[openRepository, initRepository, openBundle].map((call) => () => call(place.path, options)),
    () => portable.openRepository(place.path, { ...options, fs: gitbale.diskFileSystem }),
    () => stage(repo, ["."], options),
  ];
  for (const call of calls) await expectFailure(settled(call), "INVALID_ARGUMENT", new RegExp(`^${name} must be`));
});

it("hands out no shared memory, whatever a backend holds", async () => {
  const data = new Uint8Array(new SharedArrayBuffer(1)).fill(0x61);
  const id = place.text("rev-parse", "HEAD:a");
  const read = (wanted) => (wanted === id ? { type: "blob", data } : undefined);
  const repo = await place.open({ backends: [{ priority: 99, read, header() {}, findByPrefix: () => [] }] });
  const [chunk] = await gather(repo.objects.stream(id));
  expect(await new Response(chunk).text()).toBe("a");
  expect(chunk.buffer).toBeInstanceOf(ArrayBuffer);
  expect((await repo.objects.read(id)).data.buffer).toBeInstanceOf(ArrayBuffer);
});

const READ_BYTES = Object.entries(parsers).filter(([name]) => /^(?:parse|apply)(?!Revision|Refspec)/.test(name));

it.each(READ_BYTES)("%s wants bytes", (_, parse) => {
  for (const input of [new ArrayBuffer(9), "text", { data: new Uint8Array(9) }, undefined])
    expect(() => parse(input)).toThrow(/must be a Uint8Array/);
});

it("fails a change to the index that comes after the edit has ended", async () => {
  const { adding } = await editIndex(await place.copy().open(), (index) => ({
    adding: index.add("late", new Uint8Array(1)).catch((error) => error),
  }));
  expect(await adding).toMatchObject({ code: "CLOSED", message: expect.stringMatching(/await missing/) });
});

it("has no staged snapshot of a bare repository", async () => {
  const repo = await place.at(`${ROOT}testrepos/sample.git`).open();
  await expectFailure(snapshot(repo, { staged: true }), "NO_WORK_TREE");
});

it("keeps the environment out of a logged repository", async () => {
  const repo = await place.open({ env: { TOKEN: "s3cret" } });
  const printed = show([repo, await archive(repo)], { depth: null }) + JSON.stringify(repo);
  expect(printed).toContain(place.path);
  expect(printed).not.toContain("s3cret");
});

it("takes an archive as the bytes to verify", async () => {
  const repo = await place.open();
  expect(await verify(repo, await archive(repo))).toMatchObject({ ok: true, files: 1 });
});
