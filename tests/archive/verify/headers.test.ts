// After any change to an archive's headers, either `verify` objects, or every unpacker extracts the true files.
import {
  chmodSync,
  linkSync,
  lstatSync,
  mkdirSync,
  readdirSync,
  readFileSync,
  readlinkSync,
  symlinkSync,
} from "node:fs";
import { join } from "node:path";
import fc from "fast-check";
import { describe, expect, it } from "vitest";
import { verify } from "../../../api/node.js";
import { applyChange, change, gzipFields, mendChecksum, tarFields, zipFields } from "../../support/headers.js";
import { scratch } from "../../support/place.js";
import { lacks, slow } from "../../support/tools.js";

const LONG = `d/${"n".repeat(110)}`;
const repo = scratch()
  .init("app")
  .write({ a: "text\n".repeat(40), empty: "", run: "#!/bin/sh\n", é: "e", [LONG]: "n" });
chmodSync(repo.file("run"), 0o755);
symlinkSync("a", repo.file("link"));
symlinkSync(LONG, repo.file("far"));
linkSync(repo.file("a"), repo.file("twin"));
repo.commit();

const byGit = (format) => () => repo.git("archive", `--format=${format}`, "--prefix=app/", "HEAD");
const by =
  (program, ...args) =>
  () =>
    repo.at("..").exec(program, ...args, "--exclude=.git", "app").stdout;
const STABLE = ["-cf-", "--sort=name", "--mtime=@1700000000"];
function byZip() {
  repo.at("..").exec("zip", "-qry", "-fz", "out.zip", "app", "-x", "app/.git/*", "app/é");
  return repo.at("..").read("out.zip");
}

const SAMPLES = [
  { title: "git's tar", make: byGit("tar"), fieldsOf: tarFields },
  { title: "a GNU tar", make: by("tar", ...STABLE, "--format=gnu"), fieldsOf: tarFields },
  { title: "a pax tar", make: by("tar", ...STABLE, "--format=pax"), fieldsOf: tarFields },
  { title: "git's tar.gz", make: byGit("tar.gz"), fieldsOf: gzipFields },
  { title: "git's ZIP", make: byGit("zip"), fieldsOf: zipFields },
  { title: "bsdtar's ZIP", make: by("bsdtar", "-cf-", "--format=zip"), fieldsOf: zipFields },
  { title: "a Zip64", make: byZip, fieldsOf: zipFields, without: "é" },
];

/** One process extracts them all. A failure shows as missing files. */
const PYTHON = `
import sys, tarfile, zipfile
for name in sys.argv[2:]:
    try: (zipfile.ZipFile if sys.argv[1] == "zip" else tarfile.open)(name).extractall("python3/" + name)
    except Exception as error: print(name, error, file=sys.stderr)`;
const ARGUMENTS = {
  tar: (name, out) => ["-xpf", name, "-C", out],
  bsdtar: (name, out) => ["-xpf", name, "-C", out],
  unzip: (name, out) => ["-qK", name, "-d", out],
};

/** Python's zipfile knows neither links nor modes, so for it they are `flat`: plain files. */
function filesIn(root, isFlat, folder = "") {
  const files = {};
  for (const name of readdirSync(join(root, folder))) {
    const [path, full] = [join(folder, name), join(root, folder, name)];
    const stats = lstatSync(full);
    // Permissions to read are not compared, and may be gone.
    if (!stats.isSymbolicLink()) chmodSync(full, (stats.mode & 0o7777) | (stats.isDirectory() ? 0o700 : 0o400));
    if (stats.isDirectory())
      Object.assign(files, name === ".git" ? {} : { [path]: "folder", ...filesIn(root, isFlat, path) });
    else if (stats.isSymbolicLink()) files[path] = `${isFlat ? 0 : "link"} ${readlinkSync(full)}`;
    else
      files[path] = stats.isFile()
        ? `${isFlat ? 0 : (stats.mode & 0o6100).toString(8)} ${readFileSync(full)}`
        : "device";
  }
  return files;
}

function expectTrueFiles(passed, { isZip, without }) {
  const place = scratch().write(Object.fromEntries(passed.map(({ bytes }, n) => [n, bytes])));
  const names = Object.keys(passed);
  place.exec("python3", "-c", PYTHON, isZip ? "zip" : "tar", ...names);
  for (const program of ["python3", "bsdtar", isZip ? "unzip" : "tar"]) {
    const isFlat = isZip && program === "python3";
    const { [`app/${without}`]: _, ...truth } = filesIn(repo.file(".."), isFlat, "app");
    for (const name of names) {
      const out = place.file(`${program}/${name}`);
      mkdirSync(out, { recursive: true });
      // An unpacker may complain, as of an owner that does not exist. Only its files count.
      if (program in ARGUMENTS) place.exec(program, ...ARGUMENTS[program](name, out), { check: false });
      expect.soft(filesIn(out, isFlat), `${program}, after ${passed[name].what}`).toEqual({ app: "folder", ...truth });
    }
  }
}

describe.skipIf(lacks("tar", "bsdtar", "zip", "unzip", "python3") || process.platform !== "linux")(
  "changed headers",
  () => {
    it.each(SAMPLES.map(({ title, ...sample }) => [title, sample]))("of %s", async (_, { make, fieldsOf, without }) => {
      const [sound, opened] = [make(), await repo.open()];
      const fields = fieldsOf(sound);
      const options = { rev: "HEAD", paths: without && [`:!${without}`] };
      const passes = (bytes) =>
        verify(opened, bytes, options).then(
          ({ ok }) => ok,
          (error) => (["CORRUPT_ARCHIVE", "UNSUPPORTED"].includes(error.code) ? false : Promise.reject(error)),
        );
      expect(await passes(sound)).toBe(true);

      const passed = [{ bytes: sound, what: "no change" }];
      const { numRuns } = slow(40);
      const trial = fc.record({ changes: fc.array(change, { minLength: 1, maxLength: 2 }), mends: fc.nat(7) });
      for (const { changes, mends } of fc.sample(fc.noBias(trial), { numRuns })) {
        const bytes = Buffer.from(sound);
        const changed = changes.map((each) => applyChange(bytes, fields, each));
        if (fieldsOf === tarFields && mends > 0) for (const { header } of changed) mendChecksum(bytes, header);
        const what = changed.map(
          ({ at, length, header }) => `${header}+${at - header}=${bytes.toString("hex", at, at + length)}`,
        );
        if (!bytes.equals(sound) && (await passes(bytes))) passed.push({ bytes, what });
      }
      expect(passed.length).toBeGreaterThan(1);
      expectTrueFiles(passed, { isZip: fieldsOf === zipFields, without });
    });
  },
);
