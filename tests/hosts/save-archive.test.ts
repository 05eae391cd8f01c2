import { readdirSync, readFileSync } from "node:fs";
import { setTimeout } from "node:timers/promises";
import { afterEach, expect, it, vi } from "vitest";
import { archive, saveArchive } from "../../api/node.js";
import { noise, scratch } from "../support/place.js";

const calls = vi.hoisted(() => []);
const disk = vi.hoisted(() => ({ write: undefined }));
vi.mock("node:fs", async (original) => {
  const fs = await original();
  const { promisify } = await import("node:util");
  const write = (...args) => (disk.write ? disk.write(fs, ...args) : promisify(fs.write)(...args));
  const watched = (name) => [name, (...args) => calls.push(name) && fs[name](...args)];
  const watchedCalls = Object.fromEntries(["fsyncSync", "renameSync"].map(watched));
  return { ...fs, ...watchedCalls, write: Object.assign(() => {}, { [promisify.custom]: write }) };
});

it("flushes an archive before it takes the place of an earlier file", async () => {
  const place = scratch().init().commit({ a: "1" }).write({ "out.tar": "earlier" });
  await saveArchive(await archive(await place.open(), { format: "tar" }), place.file("out.tar"));
  expect(calls).toEqual(["fsyncSync", "renameSync"]);
  expect(readFileSync(place.file("out.tar"))).toEqual(place.git("archive", "HEAD"));
});

afterEach(() => {
  disk.write = undefined;
});

const largeTar = async (place) => archive(await place.commit({ a: noise(3_000_000) }).open(), { format: "tar" });

it("puts each chunk in its place when writes are short, and end in another order", async () => {
  const place = scratch().init();
  disk.write = async (fs, descriptor, chunk, at, length, position) => {
    await setTimeout(position === 0 ? 50 : 0);
    return { bytesWritten: fs.writeSync(descriptor, chunk, at, Math.min(length, 200_000), position) };
  };
  await saveArchive(await largeTar(place), place.file("out.tar"));
  expect(readFileSync(place.file("out.tar")).equals(place.git("archive", "HEAD"))).toBe(true);
});

it("fails for a write that fails, but only once no other is using the file", async () => {
  const place = scratch().init();
  let running = 0;
  disk.write = async (_fs, _descriptor, _chunk, _at, length, position) => {
    if (position === 0) throw Object.assign(new Error("no space"), { code: "ENOSPC", errno: -28, syscall: "write" });
    running++;
    await setTimeout(50);
    running--;
    return { bytesWritten: length };
  };
  await expect(saveArchive(await largeTar(place), place.file("out.tar"))).rejects.toMatchObject({ code: "IO_ERROR" });
  expect(running).toBe(0);
  expect(readdirSync(place.path).sort()).toEqual([".git", "a"]);
});
