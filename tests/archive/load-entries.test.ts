import { expect, it } from "vitest";
import { loadEntries } from "../../archive/load-entries.js";

it.each([
  ["at hand", (content) => content, 1],
  ["to be waited for", async (content) => content, 8],
])("loads ahead only as far as it helps, with content that is %s", async (_, deliver, expected) => {
  let started = 0;
  const load = () => {
    started++;
    return deliver({ data: new Uint8Array(2 ** 18) });
  };
  const entries = Array.from({ length: 20 }, (_, n) => ({ path: `${n}`, load }));
  const batches = loadEntries([["", entries]], { concurrency: 8 });
  await batches.next();
  expect(started).toBe(expected);
});
