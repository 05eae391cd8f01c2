import { expect, it } from "vitest";
import manifest from "../../package.json" with { type: "json" };
import { expectSameOutput } from "../support/compare.js";
import { project } from "../support/samples.js";

const place = project();
place.git("update-index", "--add", "--cacheinfo", `160000,${"1".repeat(40)},src/module`);
place.git("commit", "-qm", "Add a submodule");
place.git("branch", "light");
place.git("branch", "origin");
place.git("update-ref", "refs/remotes/origin/HEAD", "HEAD");
place.git("gc", "-q");
place.write({ "src/new": "", "src/a.o": "", ".gitignore": "*.o\n" });

it.each([
  ...[
    "cat-file -p HEAD",
    "cat-file -p nested",
    "cat-file -p HEAD:docs",
    "cat-file -p HEAD:noise.bin",
    "cat-file -t nested",
    "cat-file -s HEAD:src/copy.txt",
    "cat-file tree v1.0",
  ],
  ...[
    "ls-tree HEAD",
    "ls-tree -rl HEAD",
    "ls-tree -rtz --abbrev=9 HEAD",
    "ls-tree -d HEAD",
    "ls-tree -dr --name-only HEAD",
    "ls-tree --full-tree HEAD lib lib/ src/deep/er",
  ],
  ...[
    "ls-tree --full-name -r HEAD ../lib",
    "ls-tree HEAD ..",
    "ls-tree -t HEAD deep/er/x.c ../README.md",
    "ls-tree --object-only v1.0 deep",
    "ls-tree --abbrev=0 HEAD",
  ],
  ...["ls-files", "ls-files -sz", "ls-files -o", "ls-files -co --exclude-standard --full-name", "ls-files *.c ../docs"],
  ...[
    "show-ref",
    "show-ref --head -d",
    "show-ref --tags --hash=8",
    "show-ref --heads one light",
    "show-ref --verify HEAD refs/tags/v1.0",
    "show-ref -d --abbrev v1.0",
    "show-ref --abbrev=0 v1.0",
  ],
  ...[
    "rev-parse HEAD v1.0^{} HEAD~2..main ^nested",
    "rev-parse --short HEAD",
    "rev-parse v1.0...nested HEAD~2... --abbrev-ref ...main",
    "rev-parse --verify --short=10 nested",
    "rev-parse --abbrev-ref HEAD heads/light heads/origin",
    "rev-parse v1.0^{}..HEAD HEAD~^{commit}..nested^{} HEAD^{/E..t} HEAD:../lib",
  ],
  ...[
    "rev-parse --symbolic-full-name HEAD v1.0 HEAD~",
    "rev-parse --show-toplevel --show-prefix --show-cdup --git-dir --absolute-git-dir",
  ],
  "rev-parse --is-inside-work-tree --is-bare-repository --is-shallow-repository --show-object-format",
])("prints git's output for %s, in a subfolder", (line) => {
  expectSameOutput(place.at("src"), ...line.split(" "));
});

it.each([
  ["show-ref absent", 1],
  ["rev-parse -q --verify absent", 1],
  [`cat-file -e ${"1".repeat(40)}`, 1],
  ["rev-parse absent", 128],
  ["rev-parse -q absent", 128],
  ["ls-tree HEAD ../outside", 128],
  ["ls-tree HEAD /outside", 128],
  ["archive --remote=origin HEAD", 128],
  ["-C absent archive", 128],
  ["cat-file --batch", 129],
  ["ls-tree", 129],
  ["status --long", 129],
  ["archive --json", 129],
  ["archive --json -o /dev/stdout", 129],
  ["archive --prefix", 129],
  ["archive --re HEAD", 129],
  ["snapshot --max-file-size=big", 129],
  ["frobnicate", 129],
])("ends %s with %i, and one line at most", (line, status) => {
  expect(place.run(...line.split(" "))).toMatchObject({
    status,
    stdout: Buffer.alloc(0),
    stderr: expect.stringMatching(status === 1 ? /^$/ : /^gitbale: .+\n$/),
  });
});

it("takes absolute paths in ls-tree", () => {
  for (const path of [place.path, place.file("lib"), place.file("src/deep/")])
    expectSameOutput(place.at("src"), "ls-tree", "HEAD", path);
});

it("takes abbreviated options, and options after operands", () => {
  expectSameOutput(place, "archive", "HEAD", "--form", "tar", "--pre=x/", "--", "lib");
  expect(place.bale("archive", "-l").toString()).toBe("tar\ntgz\ntar.gz\nzip\n");
});

it("shows its version, and help with examples for every command", () => {
  expect(place.bale("--version").toString()).toBe(`gitbale ${manifest.version}\n`);
  const commands = /Commands:\n(.*?)\n\n/s.exec(place.bale("--help").toString())[1].match(/(?<=^ {2})\S+/gm);
  const released = "archive snapshot info verify fsck cat-file ls-tree ls-files rev-parse show-ref status".split(" ");
  expect(commands).toEqual(expect.arrayContaining(released));
  for (const name of commands)
    expect(place.bale(name, "--help").toString()).toMatch(
      new RegExp(`^usage: gitbale ${name} .*Examples:\n {2}gitbale ${name}`, "s"),
    );
});

it("names the flag that raises a limit", () => {
  expect(place.run("archive", "--max-entries=1").stderr).toMatch(/limit of 1; raise maxEntries \(--max-entries\)\n$/);
  expect(place.run("fsck", "--max-delta-chain=0").stdout.toString()).toContain("maxDeltaChain (--max-delta-chain)\n");
});
