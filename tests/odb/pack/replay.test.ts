import { expect, it } from "vitest";
import { advanced, atOnce, replayed } from "../../../odb/pack/replay.js";

it("makes no promise where every step answers at once", () => {
  expect(replayed(() => atOnce("a", () => 1) + atOnce("b", () => 2))).toBe(3);
});

it("starts each step that waits once, and keeps apart the answers of works that interleave", async () => {
  const started = [];
  const step = (key, value) =>
    atOnce(key, async () => {
      started.push(value);
      return value;
    });
  const works = [1, 10].map((n) => replayed(() => step("a", n) + step("b", 2 * n)));
  expect(await Promise.all(works)).toEqual([3, 30]);
  expect(started).toEqual([1, 10, 2, 20]);
});

it("throws a late failure at the step, where the work can catch it", async () => {
  const work = () => {
    try {
      return atOnce("a", () => Promise.reject(new RangeError("late")));
    } catch (error) {
      if (error instanceof RangeError) return error.message;
      throw error;
    }
  };
  expect(await replayed(work)).toBe("late");
});

it("gets through any number of steps when the work keeps its state", async () => {
  const done = [];
  await replayed(() => {
    while (done.length < 1000) done.push(atOnce(`${done.length}`, async () => done.length));
  });
  expect(done).toEqual([...Array(1000).keys()]);
});

it("forgets the answers of work that has advanced, and hides them from work that it starts", async () => {
  const seen = await replayed(() => {
    const first = atOnce("a", async () => "waited for");
    const inner = replayed(() => atOnce("a", () => "inner"));
    advanced();
    return [first, inner, atOnce("a", () => "asked again")];
  });
  expect(seen).toEqual(["waited for", "inner", "asked again"]);
});
