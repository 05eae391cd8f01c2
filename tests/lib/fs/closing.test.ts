import { afterEach, expect, it, vi } from "vitest";
import * as g from "../../../api/node.js";
import { expectFailure } from "../../support/place.js";
import { bytes } from "../../support/writing.js";

afterEach(() => vi.useRealTimers());

it("close() waits for the writes that were called before it, also those still waiting for their turn", async () => {
  const fs = new g.MemoryFileSystem([["/r/a", bytes("a")]]);
  const repo = await g.initRepository("/r", { fs });
  const slowly = (index) => new Promise((resume) => setTimeout(resume, 20)).then(() => index.add("b", bytes("b")));
  const writes = [g.editIndex(repo, slowly), g.stage(repo, ["a"]), repo.objects.write("blob", bytes("c"))];
  void repo.close();
  await expectFailure(repo.objects.write("blob", bytes("late")), "CLOSED");
  await repo.close();
  const atClose = [...fs.files()];
  await Promise.all(writes);
  expect([...fs.files()]).toEqual(atClose);
  const { entries } = await (await g.openRepository("/r", { fs })).readIndex();
  expect(entries.map(({ path }) => path)).toEqual(["a", "b"]);
});

it("an edit that awaits close() ends, and changes nothing", async () => {
  const fs = new g.MemoryFileSystem();
  const repo = await g.initRepository("/r", { fs });
  const before = [...fs.files()];
  vi.useFakeTimers();
  const edit = g.editConfig(repo, (config) => {
    config.set("a.b", "c");
    return repo.close();
  });
  await Promise.all([expectFailure(edit, "CLOSED"), vi.advanceTimersByTimeAsync(6000)]);
  expect([...fs.files()]).toEqual(before);
});
