// Small inputs that would become huge, or take for ever, once parsed.
import { symlinkSync } from "node:fs";
import { expect, it } from "vitest";
import { archive, status } from "../../api/node.js";
import * as parse from "../../api/parse.js";
import { NO_STAT } from "../../index/index-entry.js";
import { archiveOf, expectSameTar } from "../support/compare.js";
import { put, putTree } from "../support/craft.js";
import { expectFailure, scratch } from "../support/place.js";

const ZERO = "0".repeat(40);
const indexOf = (entries, extensions = []) => parse.serializeIndex({ version: 4, entries, extensions, checksum: ZERO });

it.each([
  ["header lines", () => parse.parseCommit(Buffer.from(`tree ${ZERO}\n${"x\n".repeat(300_000)}`))],
  ["settings", () => parse.parseConfig(Buffer.from(`[a]\n${"b\n".repeat(300_000)}`))],
  ["patterns", () => parse.parseAttributes(Buffer.from("a text\n".repeat(300_000)))],
  ["patterns and wildcards", () => parse.parseIgnore(Buffer.from("[a]".repeat(300_000)))],
])("refuses a text with too many %s", (what, read) => {
  expect(read).toThrow(new RegExp(`${what}.* limit`));
});

it("refuses an index whose paths share a huge start", () => {
  const entries = Array.from({ length: 300 }, (_, n) => ({
    path: "p".repeat(30_000) + (1000 + n),
    id: ZERO,
    mode: 0o100644,
    stage: 0,
    stat: NO_STAT,
  }));
  expect(() => parse.parseIndex(indexOf(entries))).toThrow("far longer than the file");
});

it.each([
  ["repeat a name", `\0-1 2\n${"a\0-1 2\n".repeat(40)}${"a\0-1 0\n".repeat(42)}`],
  ["nest without end", `\0-1 1\n${"a\0-1 1\n".repeat(50_000)}a\0-1 0\n`],
])("refuses cached trees that %s", async (_, text) => {
  const place = scratch()
    .init()
    .write({ ".git/index": indexOf([], [{ signature: "TREE", data: Buffer.from(text) }]) });
  await expectFailure(status(await place.open()), "CORRUPT_INDEX", /cached tree/);
});

it("refuses submodules that multiply", async () => {
  const place = scratch().init().write({ ".git/modules/keep": "" });
  const names = Array.from({ length: 10 }, (_, n) => `s${n}`);
  const gitmodules = put(place, "blob", names.map((name) => `[submodule "${name}"]\npath = ${name}\n`).join(""));
  for (const name of names) symlinkSync("..", place.file(`.git/modules/${name}`));
  let commit = put(place, "commit", `tree ${putTree(place)}\n\n`);
  for (let level = 0; level < 9; level++) {
    const tree = putTree(
      place,
      ["100644", ".gitmodules", gitmodules],
      ...names.map((name) => ["160000", name, commit]),
    );
    commit = put(place, "commit", `tree ${tree}\n\n`);
  }
  await expectFailure(
    archive(await place.open(), { rev: commit, recurseSubmodules: true, maxEntries: 200_000 }),
    "LIMIT_EXCEEDED",
    /maxEntries/,
  );
});

it("expands very many keywords and placeholders that look back, as git does", async () => {
  const place = scratch()
    .init()
    .commit({ subst: "\n$Format:xxxxxxxx%-e$".repeat(200_000), ident: "$Id$".repeat(300_000) });
  place.write({ ".git/info/attributes": "subst export-subst\nident ident\n" });
  expectSameTar((await archiveOf(place, { format: "tar" })).bytes, place.git("archive", "HEAD"));
});
