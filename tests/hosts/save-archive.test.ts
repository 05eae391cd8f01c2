import { readFileSync } from "node:fs";
import { expect, it, vi } from "vitest";
import { archive, saveArchive } from "../../api/node.js";
import { scratch } from "../support/place.js";

const calls = vi.hoisted(() => []);
vi.mock("node:fs", async (original) => {
  const fs = await original();
  const watched = (name) => [name, (...args) => calls.push(name) && fs[name](...args)];
  return { ...fs, ...Object.fromEntries(["fsyncSync", "renameSync"].map(watched)) };
});

it("flushes an archive before it takes the place of an earlier file", async () => {
  const place = scratch().init().commit({ a: "1" }).write({ "out.tar": "earlier" });
  await saveArchive(await archive(await place.open(), { format: "tar" }), place.file("out.tar"));
  expect(calls).toEqual(["fsyncSync", "renameSync"]);
  expect(readFileSync(place.file("out.tar"))).toEqual(place.git("archive", "HEAD"));
});
