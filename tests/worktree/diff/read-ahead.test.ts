import { expect, it } from "vitest";
import { decodeText, diff } from "../../../api/index.js";
import { scratch } from "../../support/place.js";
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
