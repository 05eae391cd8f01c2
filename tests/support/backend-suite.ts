// What every object backend must do. It is run against loose files, packs, memory and SQLite.
import { createHash } from "node:crypto";
import { describe, expect, it } from "vitest";
import { archive, hashObject, initRepository, MemoryFileSystem, writeCommit, writeTree } from "../../api/index.js";
import { expectFailure, noise } from "./place.js";
import { bytes, FORMATS, ZOE } from "./writing.js";

/** `store(repo, fill)` lets `fill` write objects, gets them into the backend under test, and returns what `fill` did. */
export function describeBackend(name, { backends = () => [], store = async (repo, fill) => fill(repo) }) {
  describe.each(FORMATS)(`the ${name} backend, with %s`, (objectFormat) => {
    const holding = async (fill) => {
      const fs = new MemoryFileSystem();
      const repo = await initRepository("/repo", { fs, bare: true, objectFormat, backends: backends() });
      return { repo, fs, written: await store(repo, fill) };
    };

    it.each([0, 1, 70_000, 9 * 2 ** 20])("gives back a blob of %i bytes, whole and streamed", async (size) => {
      const data = size > 2 ** 20 ? Buffer.alloc(size, noise(999)) : noise(size);
      const { repo, written: id } = await holding((into) => into.objects.write("blob", data));
      expect(id).toBe(createHash(objectFormat).update(`blob ${size}\0`).update(data).digest("hex"));
      expect(await repo.objects.header(id)).toEqual({ type: "blob", size });
      expect(data.equals((await repo.objects.read(id)).data)).toBe(true);
      expect(data.equals(Buffer.from(await new Response(repo.objects.stream(id)).arrayBuffer()))).toBe(true);
      expect(await repo.objects.findByPrefix(id)).toEqual([id]);
    });

    it("says that an object which it lacks is missing", async () => {
      const { repo } = await holding((into) => into.objects.write("blob", bytes("here")));
      const id = hashObject(repo, "blob", bytes("not here"));
      expect(await repo.objects.has(id)).toBe(false);
      await expectFailure(repo.objects.read(id), "MISSING_OBJECT");
    });

    it("finds each id by its start, once however often it was written", async () => {
      const { repo, written } = await holding(async (into) => {
        const ids = new Set<string>();
        for (let n = 0; n < 120; n++) ids.add(await into.objects.write("blob", bytes(`${n % 100}`)));
        return [...ids].sort();
      });
      for (const prefix of written.flatMap((id) => [id.slice(0, 2), id.slice(0, 3)])) {
        expect(await repo.objects.findByPrefix(prefix)).toEqual(written.filter((id) => id.startsWith(prefix)));
      }
    });

    it("does not see a buffer change after it was written", async () => {
      const data = bytes("before");
      const { repo, written: id } = await holding((into) => into.objects.write("blob", data));
      data.fill(0);
      (await repo.objects.read(id)).data.fill(1);
      expect(Buffer.from((await repo.objects.read(id)).data).toString()).toBe("before");
    });

    it("holds a commit that can be archived", async () => {
      const { repo, fs, written } = await holding(async (into) => {
        const file = { name: "a.txt", mode: 0o100644, id: await into.objects.write("blob", bytes("archived")) };
        return writeCommit(into, { tree: await writeTree(into, [file]), message: "One", author: ZOE });
      });
      await repo.refs.update("HEAD", written);
      expect(Buffer.from(await (await archive(repo, { format: "tar" })).bytes()).includes("archived")).toBe(true);
      const loose = [...fs.files()].filter(([path]) => /\/objects\/..\//.test(path));
      expect(loose.length).toBe(name === "loose" ? 3 : 0);
    });
  });
}
