import { expect, it } from "vitest";
import { MemoryBackend, openRepository, writeBlob, writePack } from "../../api/index.js";
import { describeBackend } from "../support/backend-suite.js";
import { scratch } from "../support/place.js";
import { bytes, filesIn } from "../support/writing.js";

describeBackend("loose", {});
describeBackend("memory", { backends: () => [new MemoryBackend()] });
describeBackend("pack", {
  async store(repo, fill) {
    const memory = new MemoryBackend();
    const source = await openRepository(repo.gitDir, { fs: repo.inner.context.fs, backends: [memory] });
    const written = await fill(source);
    await writePack(source, { ids: memory.findByPrefix("") });
    return written;
  },
});

it("writes to a backend only if it ranks with loose files or above", async () => {
  const place = scratch().init();
  const [low, high] = [new MemoryBackend({ priority: 1 }), new MemoryBackend()];
  await (await place.open({ backends: [low] })).objects.write("blob", bytes("a"));
  await writeBlob(await place.open({ backends: [low, high] }), new Blob(["b"]).stream());
  expect([low.count(), Object.keys(filesIn(place.file(".git/objects"))).length, high.count()]).toEqual([0, 1, 1]);
});
