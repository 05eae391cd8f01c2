import { cpSync, existsSync } from "node:fs";
import { join } from "node:path";
import { beforeAll, describe, expect, it } from "vitest";
import { Place, ROOT, scratch } from "../support/place.js";
import { project } from "../support/samples.js";
import { installInto } from "./install-once.js";
import { compile, program, TARBALL, user } from "./installed.js";

const PROGRAM = `import { archive, GitError, MemoryFileSystem, openRepository, PromisesFileSystem } from "gitbale";
  import * as node from "gitbale/node";
  import { parseCommit } from "gitbale/parse";
  import { FileListFileSystem, HttpFileSystem } from "gitbale/web";
  import { promises } from "node:fs";

  const path: string = process.argv[2];
  const repo = await openRepository(path, { fs: new PromisesFileSystem(promises) });
  await node.saveArchive(await archive(repo, { format: "tar" }), "portable.tar");
  await node.saveArchive(await node.archive(await node.openRepository(path), { format: "tar" }), "node.tar");
  const { data } = await repo.objects.read(await repo.resolve("HEAD"));
  const failure = await openRepository("/", { fs: new FileListFileSystem([]) }).catch((error: unknown) => error);
  console.log(parseCommit(data).tree, failure instanceof GitError && failure.code);

  export async function neverRun(): Promise<void> {
    // @ts-expect-error There is no such format.
    await archive(repo, { format: "rar" });
    // @ts-expect-error Retries are counted.
    new HttpFileSystem("", { retries: "many" });
    // @ts-expect-error Content is bytes.
    new MemoryFileSystem([["a", "text"]]);
    // @ts-expect-error A commit has no such field.
    parseCommit(data).branch;
    // @ts-expect-error A path is text.
    await node.openRepository(1);
  }`;

/** From a copy of the checkout as it is now, committed or not. */
function installFromGit() {
  const [place, checkout] = [scratch(), new Place(ROOT, user.home)];
  const source = place.init("source");
  for (const path of checkout.text("-c", "safe.directory=*", "ls-files", "-zco", "--exclude-standard").split("\0"))
    if (path && existsSync(checkout.file(path))) cpSync(checkout.file(path), source.file(path));
  installInto(place.file("user"), `git+file://${source.commit().path}`);
  return place.at("user");
}

describe.each([
  ["the output of npm pack", () => user],
  ["a git+file:// URL", installFromGit],
])("installed from %s", (_, install) => {
  let [place, repo] = [];
  beforeAll(() => {
    [place, repo] = [install(), project()];
  });

  it("has the command", () => {
    const { stdout } = repo.exec(place.file("node_modules/.bin/gitbale"), "archive", "v1.0");
    expect(stdout.equals(repo.git("archive", "v1.0"))).toBe(true);
  });

  it("has four entry points that work together, with types", () => {
    const types = ["--types", "node", "--typeRoots", join(ROOT, "node_modules/@types")];
    place.write({ "program.ts": PROGRAM });
    expect(compile(place, [...types, "program.ts"])).toBe("");
    const { stdout } = place.exec(process.execPath, "program.js", repo.path);
    expect(stdout.toString()).toBe(`${repo.text("rev-parse", "HEAD^{tree}")} NOT_A_REPOSITORY\n`);
    for (const name of ["portable.tar", "node.tar"])
      expect(place.read(name).equals(repo.git("archive", "HEAD"))).toBe(true);
  });
});

it("types memfs and lightning-fs as look-alikes", () => {
  const modules = join(ROOT, "tests/runtimes/node_modules");
  user.write({
    "look-alikes.ts": `/// <reference path="${modules}/@isomorphic-git/lightning-fs/index.d.ts" />
      import { PromisesFileSystem } from "gitbale";
      import { fs } from "${modules}/memfs";
      import LightningFS from "@isomorphic-git/lightning-fs";
      for (const each of [fs, fs.promises, new LightningFS("a"), new LightningFS("a").promises]) new PromisesFileSystem(each);`,
  });
  const flags = "--noEmit --skipLibCheck --module preserve look-alikes.ts".split(" ");
  expect(compile(user, flags)).toBe("");
});

it.each([
  ["publint", "run", TARBALL, "--strict"],
  // The package is ES modules only, so the ways to resolve CommonJS do not apply.
  ["attw", TARBALL, "--profile", "esm-only", "--no-definitely-typed"],
])("is clean by %s", (name, ...args) => {
  const { status, stdout, stderr } = user.exec(program(name), ...args, { check: false });
  expect(status, stdout + stderr).toBe(0);
});
