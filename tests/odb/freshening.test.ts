// `git gc` prunes what is unreachable and old, so an object that is written again has to look new.
import { promises, utimesSync } from "node:fs";
import { describe, expect, it } from "vitest";
import { diskFileSystem, PromisesFileSystem, writeBlob } from "../../api/node.js";
import { loosePath, put } from "../support/craft.js";
import { scratch } from "../support/place.js";

const CONTENT = "wanted again";

function withOldObject() {
  const place = scratch().init();
  const id = put(place, "blob", CONTENT);
  const time = Date.now() / 1000 - 20 * 86_400;
  utimesSync(place.file(loosePath(id)), time, time);
  return { place, id };
}

describe.each([
  ["the disk", diskFileSystem],
  ["fs.promises", new PromisesFileSystem(promises)],
])("on %s, git gc keeps an old object that was just written", (_, fs) => {
  it("and was loose", async () => {
    const { place, id } = withOldObject();
    await (await place.open({ fs })).objects.write("blob", Buffer.from(CONTENT));
    place.git("prune", "--expire=1.day.ago");
    expect(place.text("cat-file", "-p", id)).toBe(CONTENT);
  });

  it("and lay in a cruft pack", async () => {
    const { place, id } = withOldObject();
    place.git("gc", "-q", "--cruft", "--prune=30.days.ago");
    await writeBlob(await place.open({ fs }), Buffer.from(CONTENT));
    place.git("gc", "-q", "--cruft");
    expect(place.text("cat-file", "-p", id)).toBe(CONTENT);
  });

  it("and lay in an alternate", async () => {
    const { place: shared, id } = withOldObject();
    const place = scratch().init();
    place.write({ ".git/objects/info/alternates": `${shared.file(".git/objects")}\n` });
    await writeBlob(await place.open({ fs }), Buffer.from(CONTENT));
    shared.git("prune", "--expire=1.day.ago");
    expect(place.text("cat-file", "-p", id)).toBe(CONTENT);
  });
});
