import { chmodSync, createReadStream, existsSync, linkSync, mkdirSync, rmSync, symlinkSync } from "node:fs";
import { gzipSync } from "node:zlib";
import { describe, expect, it } from "vitest";
import { verify } from "../../../api/node.js";
import { archiveOf } from "../../support/compare.js";
import { flipAt } from "../../support/craft.js";
import { expectFailure, noise, scratch } from "../../support/place.js";
import { project } from "../../support/samples.js";
import { lacks } from "../../support/tools.js";
import { extract, unpack } from "../../support/unpack.js";

const LONG = `${"long/".repeat(30)}name`;
const repo = project().commit({
  ".gitattributes": "V export-subst\nempty export-ignore\n",
  V: "$Format:%H$",
  [LONG]: "a",
  "pk.bin": "PK\x07\x08PK\x03\x04",
});
const check = async (input, options) => verify(await repo.open(), input, options);
const gitArchive = (format, ...args) => repo.git("archive", `--format=${format}`, ...args);
const CLEAN = { ok: true, added: [], missing: [], changed: [], problems: [] };

function extracted() {
  const place = extract(scratch(), unpack(gitArchive("tar", "--prefix=app-1.0/", "HEAD")));
  rmSync(place.file("app-1.0/lib/a.h"));
  linkSync(place.file(`app-1.0/${LONG}`), place.file("app-1.0/lib/a.h"));
  return place;
}

/** Each writes to `out`, or to its standard output, which cannot seek. A third item is a path that it leaves out. */
const MAKERS = [
  ["tar", "tar -czf out --format=gnu app-1.0"],
  ["tar", "tar -cf out --format=pax -C app-1.0 ."],
  ["tar", "tar -cf out --format=oldgnu -V label app-1.0"],
  ["bsdtar", "bsdtar -czf out ./app-1.0"],
  ["bsdtar", "bsdtar --format=zip -cf - app-1.0 > out"],
  ["bsdtar", "bsdtar --format=zip --options=compression=store -cf - app-1.0"],
  ["zip", "zip -qryD out.zip app-1.0 && mv out.zip out"],
  ["zip", "zip -qry -fz out.zip app-1.0 && mv out.zip out"],
  // Some releases of zip give up at a symlink when they store to a pipe, so it is given none.
  ["zip", "zip -qr0 - app-1.0 -x app-1.0/docs/link", "docs/link"],
  ["python3", "python3 -m tarfile -c out app-1.0"],
  ["7z", "7z a -snl -tzip out.zip app-1.0 && mv out.zip out"],
];

for (const [program, command, without] of MAKERS) {
  describe.skipIf(lacks(program))(command, () => {
    it("passes the true files, and finds each kind of difference", async () => {
      const place = extracted();
      const result = async () => {
        const { stdout } = place.exec("sh", "-c", `rm -f out && ${command}`);
        if (!existsSync(place.file("out"))) place.write({ out: stdout });
        const paths = without && [`:!${without}`];
        return check(createReadStream(place.file("out"), { highWaterMark: 777 }), { paths });
      };
      expect(await result()).toMatchObject({ ...CLEAN, commitFrom: "HEAD" });
      const app = place.at("app-1.0").write({ "m4/build.m4": "extra", "README.md": "# SAMPLE\n" });
      for (const path of ["lib.css", "docs/link"]) rmSync(app.file(path));
      symlinkSync("/etc/passwd", app.file("docs/link"));
      chmodSync(app.file("constructor"), 0o755);
      expect(await result()).toMatchObject({
        ok: false,
        added: ["m4/build.m4"],
        missing: ["lib.css"],
        changed: ["README.md", "constructor", "docs/link"].filter((path) => path !== without),
      });
    });
  });
}

it.each(["zip", "tar", "tar.gz"])(
  "takes the commit and finds the prefix in a %s from git or from gitbale",
  async (format) => {
    const commit = repo.text("rev-parse", "v1.0^{}");
    for (const prefix of ["", "a/b/", "lib-"]) {
      for (const bytes of [
        gitArchive(format, `--prefix=${prefix}`, "v1.0"),
        (await archiveOf(repo, { format, prefix, rev: "v1.0" })).bytes,
      ]) {
        expect(await check(new Blob([bytes]))).toMatchObject({
          ...CLEAN,
          format,
          prefix,
          commit,
          commitFrom: "archive",
        });
      }
    }
    expect(await check(gitArchive(format, "v1.0"), { rev: "v1.0~" })).toMatchObject({
      changed: ["src/copy.txt", "src/main.txt"],
      commitFrom: "argument",
    });
  },
);

it.skipIf(lacks("tar"))(
  "flags a repeated name, a file outside the prefix, an empty folder, a pipe and a setuid bit",
  async () => {
    const place = extracted().write({ outside: "" });
    mkdirSync(place.file("app-1.0/hollow"));
    chmodSync(place.file("app-1.0/bin/run.sh"), 0o4755);
    place.exec("sh", "-c", "mkfifo app-1.0/pipe && tar -cf out app-1.0 outside && tar -rf out ./app-1.0/V");
    const { added, problems } = await check(place.read("out"));
    expect(added).toEqual(["hollow/", "outside", "pipe"]);
    expect(problems).toEqual([
      "app-1.0/bin/run.sh has the setuid or setgid bit",
      "app-1.0/V is in the archive more than once",
    ]);
  },
);

it("flags a ZIP whose two directories disagree", async () => {
  const zip = gitArchive("zip", "HEAD");
  const problemsOf = async (bytes) => (await check(bytes, { rev: "HEAD" })).problems.join("\n");
  const renamed = Buffer.from(zip);
  renamed.write("evil.sh", zip.indexOf("lib.css"));
  expect(await problemsOf(renamed)).toMatch(/disagree: lib\.css is also named evil\.sh/);
  expect(await problemsOf(flipAt(zip.lastIndexOf("lib.css") - 30)(zip))).toMatch(
    /disagree: on the size or checksum of lib\.css/,
  );
  const record = zip.lastIndexOf("lib.css") - 46;
  expect(await problemsOf(Buffer.concat([zip.subarray(0, record), zip.subarray(record + 46 + 7 + 9)]))).toMatch(
    /lib\.css is not in the central one/,
  );
});

it.each(["zip", "tar", "tar.gz"])("does not pass a %s with another behind it", async (format) => {
  const both = Buffer.concat([gitArchive(format, "HEAD"), gitArchive(format, "v1.0")]);
  expect(await check(both)).toMatchObject({ ok: false, problems: [expect.stringContaining("other data follows")] });
});

it("names what it cannot read", async () => {
  for (const format of ["zip", "tar", "tar.gz"])
    await expectFailure(check(gitArchive(format, "HEAD").subarray(0, 9000)), "CORRUPT_ARCHIVE", /cut short/);
  await expectFailure(check(flipAt(-6)(gitArchive("tar.gz", "HEAD"))), "CORRUPT_ARCHIVE", /gzip checksum/);
  for (const bytes of [noise(2000), gzipSync("text"), new Uint8Array(0)])
    await expectFailure(check(bytes), "CORRUPT_ARCHIVE", /not a ZIP/);
  await expectFailure(check(Buffer.from("\xfd7zXZ\0", "latin1")), "UNSUPPORTED", /xz/);
  await expectFailure(
    check(scratch().init().commit({ a: "" }).git("archive", "HEAD")),
    "MISSING_OBJECT",
    /the commit that the archive records/,
  );
});

it("exits with 0 or 1, and says which commit it took", () => {
  const passed = repo.run("verify", "-", { input: gitArchive("tgz", "v1.0") });
  expect([passed.status, passed.stdout.toString()]).toEqual([
    0,
    expect.stringMatching(/matches commit \w+ \(as recorded in the archive\)/),
  ]);
  const failed = repo.run("verify", "-", "v1.0~", { input: gitArchive("zip", "v1.0") });
  expect([failed.status, failed.stdout.toString()]).toEqual([
    1,
    expect.stringMatching(/^changed +src\/copy\.txt \(content\)\n/),
  ]);
  expect(repo.run("verify", "absent.zip")).toMatchObject({
    status: 128,
    stderr: expect.stringContaining("cannot read absent.zip"),
  });
});

it.each(["./", "./app/", "app//", "a/././b/", "./."])(
  "takes the prefix %s as git archive was given it",
  async (prefix) => {
    const tar = gitArchive("tar", `--prefix=${prefix}`, "HEAD");
    expect(await check(tar, { prefix })).toMatchObject({ ...CLEAN, prefix });
  },
);
