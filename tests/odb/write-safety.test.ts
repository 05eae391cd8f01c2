import { chmodSync, statSync, utimesSync } from "node:fs";
import { expect, it } from "vitest";
import { editConfig } from "../../api/node.js";
import { loosePath, put } from "../support/craft.js";
import { scratch } from "../support/place.js";

it("renews an old object that is written again, so that git gc does not prune it", async () => {
  const place = scratch().init();
  const id = put(place, "blob", "wanted again");
  utimesSync(place.file(loosePath(id)), 1, 1);
  await (await place.open()).objects.write("blob", Buffer.from("wanted again"));
  place.git("prune", "--expire=1.day.ago");
  expect(place.text("cat-file", "-p", id)).toBe("wanted again");
});

it("keeps a private config private", async () => {
  const place = scratch().init();
  chmodSync(place.file(".git/config"), 0o600);
  await editConfig(await place.open(), (config) => config.set("a.b", "c"));
  expect([place.text("config", "a.b"), statSync(place.file(".git/config")).mode & 0o777]).toEqual(["c", 0o600]);
});
