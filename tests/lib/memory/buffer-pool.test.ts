import { expect, it } from "vitest";
import { BufferPool } from "../../../lib/memory/buffer-pool.js";

it("lends a buffer again only after it was given back, and never one of another pool's", () => {
  const pool = new BufferPool();
  const [first, stranger] = [pool.borrow(20_000), new BufferPool().borrow(20_000)];
  expect(pool.borrow(20_000).buffer).not.toBe(first.buffer);
  for (const bytes of [first, first, stranger]) pool.giveBack(bytes);
  const lent = [pool.borrow(30_000), pool.borrow(30_000)].map(({ buffer }) => [
    buffer === first.buffer,
    buffer === stranger.buffer,
  ]);
  expect(lent).toEqual([
    [true, false],
    [false, false],
  ]);
});
