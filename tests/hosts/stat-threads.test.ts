import { rmSync, symlinkSync, writeFileSync } from "node:fs";
import { availableParallelism } from "node:os";
import type { Worker } from "node:worker_threads";
import { describe, expect, it, onTestFinished } from "vitest";
import { diskFileSystem, openRepository, status } from "../../api/node.js";
import { statAhead } from "../../lib/fs/stat-ahead.js";
import { scratch } from "../support/place.js";

it.skipIf(availableParallelism() === 1)(
  "answers for regular files as `stat` does, and leaves it the rest",
  async () => {
    const place = scratch().init().commit({ a: "one", "b/c": "three", "\ufffd": "not the stray byte" });
    symlinkSync("a", place.file("link"));
    const last = ["b/c", "b", "link", "gone", "a/under-a-file", "\udcff", "a"];
    const filler = 16_000;
    const early = statAhead(diskFileSystem, place.path, [...Array(filler).fill("a"), ...last]);
    // The threads come from the end, so this answer is their last.
    await expect.poll(() => early.at(0), { timeout: 30_000 }).toBeDefined();
    expect(last.map((_, n) => early.at(filler + n))).toEqual(
      last.map((path) => (["a", "b/c"].includes(path) ? diskFileSystem.stat(place.file(path)) : undefined)),
    );
  },
);

it("starts no thread for a few paths, nor for a file system with a `stat` of its own", () => {
  expect(statAhead(diskFileSystem, "/", ["a"])).toBeUndefined();
  expect(statAhead({ ...diskFileSystem, stat: () => undefined }, "/", Array(50_000).fill("a"))).toBeUndefined();
});

describe.skipIf(availableParallelism() === 1)("the status of a large working tree", () => {
  /** Most of its files are staged and gone, which is quick to set up. */
  function large(): ReturnType<typeof scratch> {
    const place = scratch().init().commit({ "z/same": "1", "z/edited": "2", "z/racy": "3", "z/to-link": "4" });
    const id = place.text("rev-parse", "HEAD:z/same");
    const input = Array.from({ length: 16_000 }, (_, n) => `100644 ${id}\tfile-${n}\n`).join("");
    place.git("update-index", "--index-info", { input });
    writeFileSync(place.file("z/edited"), "longer");
    writeFileSync(place.file("z/racy"), "x");
    rmSync(place.file("z/to-link"));
    symlinkSync("same", place.file("z/to-link"));
    return place;
  }

  it("is git's, and leaves no thread behind, even when it is aborted", async () => {
    const place = large();
    const repo = await openRepository(place.path);
    const workers: Worker[] = [];
    const controller = new AbortController();
    const note = (worker: Worker): number => workers.push(worker);
    process.on("worker", note);
    onTestFinished(() => void process.off("worker", note));
    const lines = (await status(repo)).map(({ index, workTree, path }) => `${index}${workTree} ${path}`);
    expect(lines.join("\n")).toBe(place.text("status", "--porcelain"));
    process.once("worker", () => controller.abort(new Error("enough")));
    await expect(status(repo, { signal: controller.signal })).rejects.toThrow("enough");
    expect(workers.map(({ threadId }) => threadId)).toEqual([-1, -1]);
    await repo.close();
  });
});
