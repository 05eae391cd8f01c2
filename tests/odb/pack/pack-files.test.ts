import { deflateSync } from "node:zlib";
import { expect, it } from "vitest";
import { reusablePart } from "../../../odb/pack/pack-entry.js";
import { PackFiles } from "../../../odb/pack/pack-files.js";
import { noise } from "../../support/place.js";

it("reuses a stream unless it is padded, or a higher level would do much better", () => {
  const isReused = (data, level, padding = 0) => {
    const stream = Buffer.concat([deflateSync(data, { level }), Buffer.alloc(padding)]);
    return reusablePart(stream, stream.length, data.length) !== undefined;
  };
  const [text, image] = [Buffer.from(noise(5000).toString("hex")), Buffer.concat([noise(9500), Buffer.alloc(500)])];
  expect([isReused(text, 6), isReused(noise(5000), 6), isReused(image, 1)]).toEqual([true, true, true]);
  expect([isReused(text, 1), isReused(image, 0), isReused(text, 6, 100_000)]).toEqual([false, false, false]);
});

it("leaves no rejection unhandled when one window fails later and the next at once", async () => {
  const read = (offset) => {
    if (offset > 0) throw new Error("at once");
    return new Promise((_, fail) => setTimeout(fail, 1, new Error("later")));
  };
  const file = new PackFiles({ windowSize: 10, open: () => ({ stat: { size: 20 }, read }) }).file("a.pack");
  await file.size();
  expect(() => file.read(5, 10)).toThrow("at once");
  // The runner fails on an unhandled rejection.
  await new Promise((resume) => setTimeout(resume, 20));
});
