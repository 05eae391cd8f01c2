import { beforeAll, describe, expect, it } from "vitest";
import { put, putTree } from "../../support/craft.js";
import { noise, scratch } from "../../support/place.js";
import { project } from "../../support/samples.js";
import { lacks } from "../../support/tools.js";

const JAVA = `
import java.io.*; import java.nio.file.*; import java.util.zip.*;
class Unpack {
  public static void main(String[] args) throws IOException {
    var zip = new ZipInputStream(new BufferedInputStream(new FileInputStream(args[0])));
    for (ZipEntry entry; (entry = zip.getNextEntry()) != null; ) {
      System.out.println(entry.getName());
      if (args.length == 1) zip.readAllBytes();
      else if (entry.isDirectory()) Files.createDirectories(Path.of(args[1], entry.getName()));
      else Files.copy(zip, Path.of(args[1], entry.getName()));
    }
  }
}`;
const QUICK_START = "-XX:TieredStopAtLevel=1";
const PYTHON_LIST =
  "import sys, zipfile; z = zipfile.ZipFile(sys.argv[1]); assert z.testzip() is None; print(*z.namelist(), sep=chr(10))";

/** By program: its arguments to extract into `out`, and to check every entry and print a line for each. */
const UNPACKERS = {
  unzip: [(zip, out) => ["-q", zip, "-d", out], "unzip -tqq $0 && unzip -Z1 $0"],
  bsdtar: [(zip, out) => ["-xf", zip, "-C", out], "cat $0 | bsdtar -xOf - >/dev/null && bsdtar -tf $0"],
  "7z": [(zip, out) => ["x", `-o${out}`, zip], "7z t $0 >/dev/null && 7z l -ba $0"],
  python3: [(zip, out) => ["-m", "zipfile", "-e", zip, out], `python3 -c '${PYTHON_LIST}' $0`],
  java: [(zip, out) => [QUICK_START, "Unpack", zip, out], `java ${QUICK_START} Unpack $0`],
};

const place = scratch().write({ "Unpack.java": JAVA });
const repo = project();
repo.git("rm", "-q", "docs/link", "docs/tab*");
repo.commit({ large: Buffer.alloc(9_000_000, noise(3000).toString("hex")) }).git("gc", "-q");
place.write({
  "default.zip": repo.bale("archive", "--format=zip"),
  "stored.zip": repo.bale("archive", "--format=zip", "-0"),
});
const inner = putTree(
  repo,
  ...Array.from({ length: 660 }, (_, n) => ["100644", `f${1000 + n}`, put(repo, "blob", "x")]),
);
const many = putTree(repo, ...Array.from({ length: 100 }, (_, n) => ["40000", `d${100 + n}`, inner]));
place.write({ "many.zip": repo.bale("archive", "--format=zip", many) });

for (const [program, [extract, list]] of Object.entries(UNPACKERS)) {
  describe.skipIf(lacks(program === "java" ? "javac" : program, "diff"))(program, () => {
    if (program === "java") beforeAll(() => void place.exec("javac", `-J${QUICK_START}`, "Unpack.java"));

    it.each(["default.zip", "stored.zip"])("extracts %s to the committed files", (zip) => {
      const out = scratch();
      place.exec(program, ...extract(zip, out.path));
      expect(place.exec("diff", "-r", "-x", ".git", out.path, repo.path, { check: false })).toMatchObject({
        status: 0,
      });
    });

    it("reads a Zip64 archive of 66,100 entries", () => {
      expect(place.exec("sh", "-c", list, "many.zip").stdout.toString().trim().split("\n").length).toBe(66100);
    });
  });
}
