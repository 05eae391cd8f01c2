import { spawn } from "node:child_process";
import { once } from "node:events";
import { chmodSync, existsSync, lstatSync, readdirSync, rmSync, statSync, symlinkSync, truncateSync } from "node:fs";
import { describe, expect, it } from "vitest";
import { idOf, loosePath } from "../support/craft.js";
import { COMMAND, noise, scratch } from "../support/place.js";
import { project } from "../support/samples.js";
import { lacks } from "../support/tools.js";
import { filesOf } from "../support/unpack.js";

const shell = (place, script) =>
  place.exec("bash", "-c", `gitbale() { "$0" "${COMMAND}" "$@"; }; ${script}`, process.execPath, { check: false });

function expectUntouched(out) {
  expect(Object.fromEntries(readdirSync(out.path).map((name) => [name, out.read(name).toString()]))).toEqual({
    "out.zip": "earlier",
  });
}

it("takes the format from the output's name, and warns where that misleads", () => {
  const place = project();
  const start = (name) => [place.run("archive", "-o", name).stderr, place.read(name).toString("latin1", 0, 2)];
  expect(["a.zip", "a.tgz", "a.tar.gz", "a.tar", "a"].map(start)).toEqual([
    ["", "PK"],
    ["", "\x1f\x8b"],
    ["", "\x1f\x8b"],
    ["", "pa"],
    ["", "pa"],
  ]);
  expect(start("a.tar.xz")).toEqual([expect.stringContaining("--format=tar | xz > a.tar.xz"), "pa"]);
  expect(start("A.ZIP")).toEqual([expect.stringContaining("--format=zip"), "pa"]);
});

it("prints a summary as JSON, and the entries with -v", () => {
  const place = project();
  const { stdout, stderr } = place.run("-C", "src", "archive", "-v", "--json", "-o", "../out.zip", "HEAD", "deep");
  expect(JSON.parse(stdout)).toMatchObject({
    output: place.file("out.zip"),
    format: "zip",
    files: 1,
    bytes: place.read("out.zip").length,
    skipped: [],
  });
  expect(stderr).toBe("deep/\ndeep/er/\ndeep/er/x.c\n");
});

it.skipIf(lacks("bash"))("writes through a symlink, keeps the file's mode, and writes a pipe directly", () => {
  const place = project().write({ "real.tar": "" });
  chmodSync(place.file("real.tar"), 0o600);
  symlinkSync("real.tar", place.file("link.tar"));
  place.bale("archive", "-o", "link.tar");
  expect([lstatSync(place.file("link.tar")).isSymbolicLink(), statSync(place.file("real.tar")).mode & 0o777]).toEqual([
    true,
    0o600,
  ]);
  const { status, stdout } = shell(place, "mkfifo pipe || exit; gitbale archive -o pipe & cat pipe; wait $!");
  expect([status, stdout.equals(place.read("real.tar"))]).toEqual([0, true]);
});

it("leaves an earlier file as it was when an object is missing halfway", () => {
  const [place, out] = [project(), scratch().write({ "out.zip": "earlier" })];
  rmSync(place.file(loosePath(idOf("blob", "int x;\n"))));
  expect(place.run("archive", "-o", out.file("out.zip"))).toMatchObject({
    status: 128,
    stderr: expect.stringMatching(/^gitbale: src\/deep\/er\/x\.c: object \w+ is missing\n$/),
  });
  expectUntouched(out);
});

it.skipIf(lacks("bash"))("says in one line why it cannot write", () => {
  const [place, out] = [project(), scratch().write({ "out.zip": "earlier" })];
  expect(place.run("archive", "-o", "absent/a.zip").stderr).toBe(
    "gitbale: cannot write absent/a.zip: no such file or directory (ENOENT)\n",
  );
  expect(place.run("archive", "-o", "src").stderr).toMatch(/^gitbale: cannot write src: .*EISDIR/);
  // A limit on file size fails a write halfway, as a full disk does.
  expect(shell(place, `ulimit -f 20; gitbale archive -o ${out.file("out.zip")}`)).toMatchObject({
    status: 128,
    stderr: expect.stringContaining("EFBIG"),
  });
  expectUntouched(out);
  if (existsSync("/dev/full"))
    expect(place.run("archive", "-o", "/dev/full")).toMatchObject({
      status: 128,
      stderr: expect.stringContaining("no space left"),
    });
});

it.skipIf(lacks("bash")).each(["archive", "cat-file -p HEAD:noise.bin"])(
  "ends %s quietly when the pipe closes",
  (command) => {
    expect(shell(project(), `set -o pipefail; gitbale ${command} | head -c 1 >/dev/null`)).toMatchObject({
      status: 0,
      stderr: "",
    });
  },
);

it.each(["SIGINT", "SIGTERM"])("removes its temporary file on %s, and dies of that signal", async (signal) => {
  const [place, out] = [scratch().init(), scratch().write({ "out.zip": "earlier" })];
  truncateSync(place.write({ endless: "" }).file("endless"), 50 * 2 ** 30);
  const child = spawn(process.execPath, [COMMAND, "snapshot", "-o", out.file("out.zip")], {
    cwd: place.path,
    env: place.env,
  });
  await expect.poll(() => readdirSync(out.path).length, { timeout: 60_000 }).toBe(2);
  child.kill(signal);
  expect(await once(child, "exit")).toEqual([null, signal]);
  expectUntouched(out);
});

describe.skipIf(lacks("script") || process.platform !== "linux")("on a terminal", () => {
  const onTerminal = (place, line, check = true) =>
    place
      .exec("script", "-qec", `"${process.execPath}" "${COMMAND}" ${line}`, "/dev/null", { check })
      .stdout.toString();

  it("refuses to write an archive to it", () => {
    expect(onTerminal(project(), "archive", false)).toMatch(/^gitbale: an archive is not written to a terminal/);
  });

  it("ends with one summary line, unless quiet", () => {
    const place = project();
    expect(onTerminal(place, "archive -o a.zip")).toMatch(/Wrote a\.zip: 15 files, [\d.]+ KiB, in [\d.]+ s\r\n$/);
    expect(onTerminal(place, "archive -q -o a.zip")).toBe("");
    expect(filesOf(place.read("a.zip"))).toHaveProperty(["README.md"]);
  });

  it("draws a bar while work lasts", () => {
    const place = scratch()
      .init()
      .write({ a: noise(3_000_000), b: "" });
    // The pause starts with the first byte, however long the command takes to start.
    const slowReader = "(head -c 1; sleep 0.5; cat) >/dev/null";
    expect(onTerminal(place, `snapshot | ${slowReader}`)).toMatch(/Archiving █+ 100% +2\/2/);
  });

  it("shows a repository's control characters as text", () => {
    const place = scratch().init().commit({ "a\x1b[2J": "b\x1b]0;title\x07" }, "c\x1b[31m");
    const shown = ["cat-file -p HEAD", "cat-file -p 'HEAD:a\x1b[2J'", "archive -qv -o /dev/null", "ls-files -z"].map(
      (line) => onTerminal(place, line),
    );
    for (const text of shown) expect([text.includes("\x1b"), text.includes("\\x1b")]).toEqual([false, true]);
  });
});
