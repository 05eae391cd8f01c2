import { chmodSync, symlinkSync } from "node:fs";
import { gunzipSync } from "node:zlib";
import { expect, it } from "vitest";
import { writeTar } from "../../../archive/writers/tar.js";
import { BufferPool } from "../../../lib/memory/buffer-pool.js";
import { archiveOf, expectSameArchives, expectSameTar } from "../../support/compare.js";
import { noise, scratch } from "../../support/place.js";
import { project } from "../../support/samples.js";
import { lacks } from "../../support/tools.js";
import { filesOf, readZip } from "../../support/unpack.js";

it("has git's bytes at every boundary of a name, a link and a record", async () => {
  for (const place of [project(), project("--object-format=sha256")]) {
    for (const length of [99, 100, 101, 153, 154, 155, 156]) {
      place.write({
        ["a".repeat(length)]: noise(length * 8),
        [`${"d".repeat(length)}/${"e".repeat(100)}`]: "",
        [`${"d".repeat(length)}/${"é".repeat(51)}`]: "",
      });
    }
    for (const length of [100, 101, 985, 986, 987]) symlinkSync("t".repeat(length), place.file(`link${length}`));
    place.commit();
    for (const prefix of ["", "x-", `${"p".repeat(120)}/`]) {
      expectSameTar(
        (await archiveOf(place, { format: "tar", prefix })).bytes,
        place.git("archive", `--prefix=${prefix}`, "HEAD"),
      );
    }
  }
  for (const blocks of [14, 15, 16, 17]) {
    const place = scratch()
      .init()
      .commit({ a: noise(512 * blocks) });
    expectSameTar((await archiveOf(place, { format: "tar" })).bytes, place.git("archive", "HEAD"));
  }
});

it.each(["022", "0", "user"])("obeys tar.umask=%s", (umask) => {
  const place = project();
  expectSameTar(
    place.bale("-c", `tar.umask=${umask}`, "archive"),
    place.git("-c", `tar.umask=${umask}`, "archive", "HEAD"),
  );
});

it("puts a time beyond eleven octal digits in the global header", () => {
  const place = scratch().init().commit({ a: "a" }, "Late", "@9000000000 +0000");
  expectSameTar(place.bale("archive"), place.git("archive", "HEAD"));
});

it.skipIf(lacks("tar"))("puts a size of 8 GiB in a pax header that tar understands", async () => {
  async function* pieces() {
    for (;;) yield { data: new Uint8Array(2 ** 20) };
  }
  async function* entries() {
    yield [{ entry: { mode: 0o100644, id: "1".repeat(40) }, path: "huge", content: { size: 2 ** 33, pieces } }];
  }
  const { value: start } = await writeTar(entries(), { time: 0, umask: 2, pool: new BufferPool() }).next();
  expect(scratch().exec("tar", "-tvf", "-", { input: start, check: false }).stdout.toString()).toMatch(
    / 8589934592 .* huge\n/,
  );
});

it("holds that very tar in a tar.gz", async () => {
  const place = project().commit({ more: noise(1_500_000).toString("hex") });
  for (const level of [undefined, 0, 1, 9])
    expectSameTar(
      gunzipSync((await archiveOf(place, { format: "tar.gz", level })).bytes),
      place.git("archive", "HEAD"),
    );
});

it("adds files under the prefix that was given before each", () => {
  const place = project().write({ "build/configure": "#!/bin/sh\n", [`build/${"n".repeat(110)}`]: "long" });
  chmodSync(place.file("build/configure"), 0o755);
  expectSameArchives(
    place,
    "--prefix=x/",
    "--add-file=build/configure",
    "--prefix=y/",
    `--add-file=build/${"n".repeat(110)}`,
    "--prefix=",
    "HEAD",
  );
  expectSameArchives(
    place,
    "--add-file=empty",
    "--no-add-file",
    "--add-virtual-file=V:1:2",
    '--add-virtual-file="a:\\101":',
    "HEAD",
  );
  expect(place.run("archive", "--add-file=absent")).toMatchObject({
    status: 128,
    stdout: Buffer.alloc(0),
    stderr: expect.stringContaining("absent"),
  });
});

it("gives every entry the time that is asked for", async () => {
  const place = project();
  for (const mtime of [new Date(1012622522_999), 1012622522, "2002-02-02T02:02:02-0200"]) {
    const { entries } = readZip((await archiveOf(place, { mtime })).bytes);
    expect(new Set(entries.map(({ fields }) => fields.extra))).toEqual(new Set(["5554050001ba645b3c"]));
  }
});

it("applies replace refs, unless told not to", () => {
  const place = project();
  place.git(
    "replace",
    place.text("rev-parse", "HEAD:README.md"),
    place.text("hash-object", "-w", "--stdin", { input: "swapped" }),
  );
  place.git("replace", "HEAD:lib", "HEAD:bin");
  expectSameArchives(place, "HEAD");
  expect(filesOf(place.bale("--no-replace-objects", "archive"))["README.md"]).toBe("# Sample\n");
});

it("archives what a partial clone has, and names the path of what it lacks", () => {
  const source = project();
  source.git("config", "uploadpack.allowFilter", "true");
  source.git("clone", "-q", "--bare", "--filter=blob:limit=1k", `file://${source.path}`, "../partial.git");
  const place = source.at("../partial.git");
  expectSameTar(place.bale("archive", "HEAD", "docs"), source.git("archive", "HEAD", "docs"));
  expect(place.run("archive").stderr).toMatch(/^gitbale: noise\.bin: object \w+ is missing; this is a partial clone/);
});
