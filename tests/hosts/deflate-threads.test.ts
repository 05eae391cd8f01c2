import { inflateRawSync } from "node:zlib";
import { expect, it } from "vitest";
import { DeflateThreads } from "../../hosts/node/deflate-threads.js";
import { nodeCodec } from "../../hosts/node/node-codec.js";
import { COMMAND, noise, scratch } from "../support/place.js";
import { filesOf } from "../support/unpack.js";

const text = (size, seed) => Buffer.from(noise(size / 2, seed).toString("hex"));

it("leaves a little work to the caller, and gives the caller's very bytes for much", async () => {
  const threads = new DeflateThreads(() => expect.fail("a thread failed"));
  expect(threads.deflate(text(2000, 0), { level: 5 }, 2)).toBeUndefined();
  const jobs = [1_600_000, 2000, 90_000, 300_000, 4000, 900_000].map((size, n) => [
    text(size, n),
    { level: n + 1, more: n === 2, dictionary: n === 3 ? text(500, n) : undefined },
  ]);
  const results = await Promise.all(jobs.map(([data, options]) => threads.deflate(data, options, 2)));
  expect(results.map((bytes, n) => Buffer.from(bytes).equals(nodeCodec.deflate(...jobs[n])))).toEqual(
    jobs.map(() => true),
  );
});

it("counts the caller as one of the threads, and leaves it what the others have no room for", async () => {
  const data = text(2_200_000, 0);
  const taken = async (limit) => {
    const threads = new DeflateThreads(() => expect.fail("a thread failed"));
    const jobs = [1, 2, 3].map(() => threads.deflate(data, { level: 1 }, limit));
    return (await Promise.all(jobs)).filter(Boolean).length;
  };
  expect([await taken(1), await taken(2), await taken(3)]).toEqual([0, 1, 2]);
});

it("does the jobs of a thread that fails", async () => {
  const data = text(1_600_000, 0);
  const threads = new DeflateThreads((bytes) => nodeCodec.deflate(bytes, { level: 1 }));
  expect(inflateRawSync(await threads.deflate(data, { level: 99 }, 2)).equals(data)).toBe(true);
  expect(threads.deflate(data, { level: 1 }, 2)).toBeUndefined();
});

it("archives where Node's permission model forbids threads", () => {
  const files = { a: text(900_000, 1).toString(), b: text(900_000, 2).toString() };
  const flag = process.allowedNodeEnvironmentFlags.has("--permission") ? "--permission" : "--experimental-permission";
  const place = scratch().init().commit(files);
  expect(
    filesOf(place.exec(process.execPath, flag, "--allow-fs-read=*", COMMAND, "archive", "--format=zip").stdout),
  ).toEqual(files);
});
