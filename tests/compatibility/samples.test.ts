// What each release wrote, read by today's code.
import { chmodSync, cpSync, readdirSync } from "node:fs";
import { describe, expect, it } from "vitest";
import * as gitbale from "../../api/node.js";
import { readSample } from "../../scripts/release/samples.js";
import { ROOT, scratch } from "../support/place.js";

const SAMPLES = `${ROOT}tests/compatibility/released/samples`;

describe.each(readdirSync(SAMPLES))("written by %s", (version) => {
  const samples = scratch().at(`${SAMPLES}/${version}`);
  const reading = JSON.parse(samples.read("reading.json"));
  const open = (name, place = samples) => place.open({ gitDir: place.file(name) });

  /** A copy of the samples, with one bit of a file flipped. */
  function damaged(path) {
    const copy = scratch();
    cpSync(samples.path, copy.path, { recursive: true });
    const bytes = copy.read(path);
    bytes[bytes.length >> 2] ^= 1;
    chmodSync(copy.file(path), 0o644);
    return copy.write({ [path]: bytes });
  }

  it.each(["repository.git", "repository.bundle"])("%s is intact, with the same refs and checksums", async (name) => {
    const repo = await open(name);
    expect(await readSample(gitbale, repo)).toEqual(reading);
    expect(await gitbale.fsck(repo)).toMatchObject({ ok: true, findings: [] });
  });

  it("has an index and a reflog that git reads alike", async () => {
    const repo = await open("repository.git");
    const git = (...args) => samples.text("--git-dir=repository.git", ...args);
    const { entries } = await repo.readIndex();
    expect(entries.map(({ path }) => `${path}\0`).join("")).toBe(git("ls-files", "-z"));
    expect(await repo.resolve("main@{1}")).toBe(git("rev-parse", "main@{1}"));
  });

  it("has a ZIP that verifies", async () => {
    expect((await gitbale.verify(await open("repository.git"), samples.read("main.zip"))).ok).toBe(true);
  });

  it("would not pass with other bytes", async () => {
    const pack = readdirSync(samples.file("repository.git/objects/pack")).find((name) => name.endsWith(".pack"));
    const repo = await open("repository.git", damaged(`repository.git/objects/pack/${pack}`));
    await expect(readSample(gitbale, repo)).rejects.toThrow(gitbale.GitError);
    await expect(open("repository.bundle", damaged("repository.bundle"))).rejects.toThrow(gitbale.GitError);
    const intact = await open("repository.git");
    expect((await gitbale.verify(intact, samples.read("main.zip"), { rev: "v1" })).ok).toBe(false);
    const archive = (repo, options) => gitbale.archive(repo, { ...options, prefix: "other/" });
    expect(await readSample({ archive }, intact)).not.toEqual(reading);
  });
});
