import { expect, it } from "vitest";
import { archive, snapshot } from "../../api/node.js";
import { expectFailure, noise, scratch } from "../support/place.js";
import { project } from "../support/samples.js";
import { filesOf } from "../support/unpack.js";
import { watchedDisk } from "../support/watched-disk.js";

const place = scratch()
  .init()
  .commit({ "a-large": noise(20_000_000), "b-small": "b" });
place.git("-c", "pack.compression=2", "repack", "-adq");
const settle = () => new Promise((resume) => setTimeout(resume, 100));
const CASES = [
  ["zip", archive],
  ["tar", archive],
  ["tgz", archive],
  ["zip", snapshot],
];

async function started(make, options) {
  const { fs, seen } = watchedDisk();
  const result = await make(await place.open({ fs }), options);
  const reader = result.stream.getReader();
  for (let chunks = 0; chunks < 2; chunks++) await reader.read();
  return { result, reader, seen };
}

it.each(CASES)("holds a %s back for a slow reader, and closes every file on cancel (%#)", async (format, make) => {
  const { result, reader, seen } = await started(make, { format, threads: 2 });
  await settle();
  expect(seen.bytesRead).toBeLessThan(8_000_000);
  expect(seen.open).toBeGreaterThan(0);
  await reader.cancel();
  expect(seen.open).toBe(0);
  await expectFailure(result.summary, "CLOSED", /cancelled/);
});

it.each(CASES)("stops a %s on its signal, even while nobody reads (%#)", async (format, make) => {
  const controller = new AbortController();
  const { result, reader, seen } = await started(make, { format, signal: controller.signal });
  controller.abort();
  await expect(result.summary).rejects.toMatchObject({ name: "AbortError" });
  expect(seen.open).toBe(0);
  await expect(reader.read()).rejects.toMatchObject({ name: "AbortError" });
});

it("rejects at once for a signal that is aborted already, and settles when cancelled before the first read", async () => {
  const repo = await place.open();
  await expect(archive(repo, { signal: AbortSignal.abort("why") })).rejects.toBe("why");
  const result = await archive(repo);
  await result.stream.cancel();
  await expectFailure(result.summary, "CLOSED");
});

it("can be read only once", async () => {
  const result = await archive(await project().open());
  await result.bytes();
  await expectFailure(result.bytes(), "CLOSED", /read already/);
});

it("runs many archives at once on one repository", async () => {
  const packed = project();
  packed.git("gc", "-q");
  const { fs, seen } = watchedDisk();
  const repo = await packed.open({ fs, cacheSize: 300_000 });
  const revs = Array.from({ length: 24 }, (_, n) => `HEAD~${n % 6}`);
  const all = await Promise.all(
    revs.map(async (rev, n) => (await archive(repo, { rev, format: n % 4 ? "zip" : "tgz" })).bytes()),
  );
  for (const [n, bytes] of all.entries())
    expect(filesOf(bytes)["src/main.txt"]).toBe(packed.git("show", `${revs[n]}:src/main.txt`).toString());
  expect(seen.open).toBe(0);
});

it("reports each entry, and sums up", async () => {
  const sample = project();
  const seen = [];
  const result = await archive(await sample.open(), {
    prefix: "p/",
    paths: ["lib"],
    onProgress: ({ done, total, path }) => seen.push(`${done}/${total} ${path}`),
  });
  const bytes = (await new Response(result.stream).arrayBuffer()).byteLength;
  expect(seen).toEqual(["1/3 p/", "2/3 p/lib/", "3/3 p/lib/a.h"]);
  expect(await result.summary).toEqual({
    format: "zip",
    commit: sample.text("rev-parse", "HEAD"),
    contentId: null,
    files: 1,
    bytes,
    skipped: [],
    deleted: [],
  });
});
