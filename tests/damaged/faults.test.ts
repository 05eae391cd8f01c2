import { expect, it } from "vitest";
import { archive } from "../../api/node.js";
import { archiveOf, expectSameTar } from "../support/compare.js";
import { flipAt, idOf, packPath, putPack, putTree, tamper } from "../support/craft.js";
import { COMMAND, noise, scratch } from "../support/place.js";
import { project } from "../support/samples.js";
import { IS_QUICK } from "../support/tools.js";
import { filesOf } from "../support/unpack.js";

it("gives the right archive or a GitError wherever a pack or its index is damaged", async () => {
  const place = project();
  place.git("rm", "-q", "noise.bin");
  place.commit().git("gc", "-q", "--prune=now");
  const want = filesOf(place.git("archive", "HEAD"));
  const outcomes = new Set();
  for (const path of [packPath(place), packPath(place, "idx")]) {
    const whole = place.read(path);
    const spots = Array.from(
      { length: 60 },
      (_, n) => (n % 2 ? n * 41 : Math.floor((whole.length * n) / 60)) % whole.length,
    );
    for (const change of [...spots.map(flipAt), (bytes) => bytes.subarray(0, bytes.length >> 1)]) {
      tamper(place, path, () => change(whole));
      const result = await archiveOf(place).catch((error) => error);
      if (result.bytes) expect(filesOf(result.bytes)).toEqual(want);
      outcomes.add(result.bytes ? "right" : result.name);
    }
    tamper(place, path, () => whole);
  }
  expect(outcomes).toEqual(new Set(["right", "GitError"]));
});

it("uses a good copy of an object whose first copy is corrupt, held or streamed", async () => {
  const files = { small: "good", large: noise(9_000_000) };
  const place = scratch().init().commit(files);
  putPack(
    place,
    Object.values(files).map((data) => ({ id: idOf("blob", data), type: 3, data: Buffer.alloc(data.length) })),
  );
  const { bytes } = await archiveOf(place, { format: "tar" });
  expectSameTar(bytes, scratch().init().commit(files).git("archive", "HEAD"));
});

it("builds a delta on a good copy of a base that is corrupt in its pack", async () => {
  const place = scratch().init().commit({ base: "base" });
  const [base, id] = [idOf("blob", "base"), idOf("blob", "based")];
  putPack(place, [
    { id: base, type: 3, data: "base", stream: noise(12) },
    { id, type: 7, base, data: Buffer.from("\x04\x05\x90\x04\x01d", "latin1") },
  ]);
  expect(filesOf((await archiveOf(place, { rev: putTree(place, ["100644", "a", id]) })).bytes)).toEqual({ a: "based" });
});

it("carries on when git repacks in the middle of an archive", async () => {
  const place = project();
  place.git("repack", "-adq");
  place.commit({ "src/loose": "loose" });
  const repo = await place.open({ cacheSize: 0 });
  const repack = ({ done }) => {
    if (done % 6 > 0) return;
    place.git("-c", `pack.compression=${done / 6}`, "repack", "-adFq");
    void repo.inner.context.files.closeIdle();
  };
  expectSameTar(
    await (await archive(repo, { format: "tar", onProgress: repack })).bytes(),
    place.git("archive", "HEAD"),
  );
});

it.skipIf(IS_QUICK)("archives from 2,000 packs with 256 descriptors", () => {
  const place = scratch().init();
  const files = Array.from({ length: 2000 }, (_, n) => `${1000 + n}`);
  for (const data of files) putPack(place, [{ id: idOf("blob", data), type: 3, data }]);
  const tree = putTree(place, ...files.map((name) => ["100644", name, idOf("blob", name)]));
  const { stdout } = place.exec(
    "sh",
    "-c",
    'ulimit -n 256; exec "$@"',
    "sh",
    process.execPath,
    COMMAND,
    "archive",
    tree,
  );
  expect(filesOf(stdout)).toEqual(Object.fromEntries(files.map((name) => [name, name])));
});
