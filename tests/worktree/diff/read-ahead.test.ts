import { expect, it } from "vitest";
import { decodeText, diff } from "../../../api/index.js";
import { opened } from "../../../api/repository.js";
import { compareTrees } from "../../../diff/compare-trees.js";
import { ReadAhead } from "../../../worktree/diff/read-ahead.js";
import { noise, scratch } from "../../support/place.js";
import { sample } from "../../support/samples.js";

const COUNT = 60;
const names = Array.from({ length: COUNT }, (_, n) => `file-${String(n).padStart(2, "0")}`);
const rows = (name) => Array.from({ length: 2000 }, (_, n) => `  ${name} has a row of the number ${n}\n`).join("");
const LAST = { from: "HEAD~", to: "HEAD" };

/** Packed, and of several batches. Among the edits are files that come, go and move, and a loose one. */
const history = sample(() => {
  const place = scratch().init();
  place.commit(Object.fromEntries(names.map((name) => [name, rows(name)])));
  place.write(Object.fromEntries(names.slice(0, 50).map((name) => [name, rows(name).replace(" 700\n", " 7\n")])));
  place.git("rm", "-qf", "file-20", "file-31");
  place.git("mv", "file-55", "file-25-moved");
  place.commit({ "file-30-new": "new\n" }).git("repack", "-adq");
  place.write({ "file-40": "loose\n" }).git("commit", "-qa", "--amend", "--no-edit");
  return place;
});

const ORDERS = {
  "one after the other": async (changes) => {
    const patches = [];
    for (const change of changes) patches.push(await change.patch());
    return patches;
  },
  "all at once": (changes) => Promise.all(changes.map((change) => change.patch())),
  "in turn and then all at once": async (changes) => [
    ...(await ORDERS["one after the other"](changes.slice(0, 15))),
    ...(await ORDERS["all at once"](changes.slice(15))),
  ],
  "the second half first": async (changes) => {
    const second = await ORDERS["one after the other"](changes.slice(25));
    return [...(await ORDERS["one after the other"](changes.slice(0, 25))), ...second];
  },
};

it.each(Object.keys(ORDERS))("gives git's patches when they are asked for %s", async (order) => {
  const place = history();
  const patches = await ORDERS[order](await diff(await place.open(), LAST));
  expect(decodeText(Buffer.concat(patches))).toBe(place.git("diff", "HEAD~", "HEAD").toString());
});

it("leaves what it has lent alone, also where a pair lies in two batches", async () => {
  const place = scratch().init();
  const size = 300_000;
  const bytes = noise(2 * 30 * size);
  const contentOf = (n) => bytes.subarray(n * size, (n + 1) * size - (n % 7) * 20_000);
  for (const side of [0, 1])
    place.commit(Object.fromEntries(names.slice(0, 30).map((name, n) => [name, contentOf(2 * n + side)])));
  place.git("repack", "-adq", "--window=0");
  const repo = opened(await place.open());
  const trees = place.text("rev-parse", "HEAD~^{tree}", "HEAD^{tree}").split("\n");
  const pairs = await compareTrees(repo, ...trees);
  const ahead = new ReadAhead(repo.objects, pairs, () => {});
  let lent = 0;
  for (const [n, pair] of pairs.entries()) {
    await ahead.lend(pair, async ({ before, after }) => {
      if (!before) return;
      for (const later of pairs.slice(n + 1)) await ahead.lend(later, async () => {});
      expect([before, after].map(({ data }, side) => Buffer.compare(data, contentOf(2 * n + side)))).toEqual([0, 0]);
      lent++;
    });
  }
  expect(lent).toBeGreaterThan(20);
});
