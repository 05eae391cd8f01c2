import { expect, it } from "vitest";
import { nodeCodec } from "../../hosts/node/node-codec.js";
import { THREAD_SCRIPT } from "../../hosts/node/thread-script.js";
import { startThread } from "../../hosts/node/threads.js";
import { ThreadPool } from "../../hosts/threads/thread-pool.js";
import { COMMAND, noise, scratch } from "../support/place.js";
import { filesOf } from "../support/unpack.js";

const text = (size, seed) => Buffer.from(noise(size / 2, seed).toString("hex"));
const MUCH = 2 ** 30;

function poolOf(script = THREAD_SCRIPT) {
  const pool = new ThreadPool({
    cores: () => 4,
    start(listener) {
      pool.started++;
      return startThread(script, false, listener);
    },
  });
  return Object.assign(pool, { started: 0 });
}

it("starts no thread for a little work, and counts the caller as one", () => {
  const startedFor = (work, limit) => {
    const pool = poolOf();
    for (let n = 0; n < 5; n++) pool.expect(work, limit);
    return pool.started;
  };
  expect([startedFor(8000, 4), startedFor(MUCH, 1), startedFor(MUCH, 2), startedFor(MUCH, 3)]).toEqual([0, 0, 1, 2]);
});

it("gives the caller's very bytes, and has no room while it is behind", async () => {
  const pool = poolOf();
  pool.expect(MUCH, 2);
  const jobs = [1_600_000, 2000, 90_000, 300_000, 4000, 900_000].map((size, n) => [
    text(size, n),
    { level: n + 1, more: n === 2, dictionary: n === 3 ? text(500, n) : undefined },
  ]);
  expect(pool.hasRoom(2)).toBe(true);
  const deflating = jobs.map(([data, options]) => pool.deflate(data, options, 2));
  expect(pool.hasRoom(2)).toBe(false);
  const results = await Promise.all(deflating);
  expect(results.filter((bytes, n) => !Buffer.from(bytes).equals(nodeCodec.deflate(...jobs[n])))).toEqual([]);
});

it.each(["throw new Error()", "process.exit()"])("hands a job back when its thread ends with %s", async (script) => {
  const pool = poolOf(script);
  pool.expect(MUCH, 2);
  expect(await pool.deflate(text(2000, 0), { level: 1 }, 2)).toBeUndefined();
  expect(pool.hasRoom(2)).toBe(false);
});

it("archives where Node's permission model forbids threads", () => {
  const files = { a: text(900_000, 1).toString(), b: text(900_000, 2).toString() };
  const flag = process.allowedNodeEnvironmentFlags.has("--permission") ? "--permission" : "--experimental-permission";
  const place = scratch().init().commit(files);
  expect(
    filesOf(place.exec(process.execPath, flag, "--allow-fs-read=*", COMMAND, "archive", "--format=zip").stdout),
  ).toEqual(files);
});
