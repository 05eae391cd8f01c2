import fc from "fast-check";
import { expect, it } from "vitest";
import { applyDelta } from "../../../api/parse.js";
import { createDelta } from "../../../odb/pack/create-delta.js";
import { PackWriter } from "../../../odb/pack/pack-writer.js";
import { gather, noise, scratch } from "../../support/place.js";

const bases = fc.oneof(
  fc.uint8Array({ maxLength: 100 }).map(Buffer.from),
  fc.tuple(fc.nat(100_000), fc.nat()).map(([size, seed]) => noise(size, seed)),
  fc.tuple(fc.nat(80_000), fc.string({ minLength: 1 })).map(([size, unit]) => Buffer.alloc(size, unit)),
);
const share = fc.noBias(fc.nat(9999)).map((n) => n / 9999);
/** A target is made of new bytes and of parts of its base, in any order. */
const edits = fc
  .tuple(bases, fc.array(fc.oneof(fc.tuple(share, share), fc.nat(300)), { maxLength: 8 }))
  .map(([base, parts]) => {
    const pieces = parts.map((part, n) =>
      Array.isArray(part) ? base.subarray(...part.toSorted().map((at) => at * base.length)) : noise(part, -n - 1),
    );
    return { base, target: Buffer.concat(pieces) };
  });

it("makes a delta that gives the target, or none that is over the limit", () => {
  fc.assert(
    fc.property(edits, fc.nat(500), ({ base, target }, most) => {
      const delta = createDelta(base, target);
      expect(target.equals(applyDelta(base, delta))).toBe(true);
      expect(createDelta(base, target, most)?.length).toBe(delta.length <= most ? delta.length : undefined);
    }),
  );
});

it("makes deltas that git applies", async () => {
  const [from, to] = [scratch().init(), scratch().init()];
  const samples = fc.sample(edits, 60);
  from.write(
    Object.fromEntries(
      samples.flatMap(({ base, target }, n) => [
        [`${n}a`, base],
        [`${n}b`, target],
      ]),
    ),
  );
  const ids = from.text("hash-object", "-w", ...samples.flatMap((_, n) => [`${n}a`, `${n}b`])).split("\n");
  const hints = { basesOf: (id) => ids.slice(ids.indexOf(id) - 1, ids.indexOf(id)), isAtReceiver: () => false };
  const writer = new PackWriter((await from.open()).inner.objects, new Set(ids), { hints });
  const name = to.text("index-pack", "--stdin", { input: Buffer.concat(await gather(writer.chunks())) }).slice(5);
  const listing = to.text("verify-pack", "-v", `.git/objects/pack/pack-${name}.idx`);
  expect(listing.match(/^\w{40}/gm).sort()).toEqual([...new Set(ids)].sort());
  expect(Number(/chain length = 1: (\d+)/.exec(listing)[1])).toBeGreaterThan(10);
});

it.each([
  ["noise", noise(2 ** 20)],
  ["zeros", Buffer.alloc(2 ** 20)],
  ["similar lines", Buffer.from(Array.from({ length: 30_000 }, (_, n) => `the same long start, row ${n}\n`).join(""))],
  ["more than 16 MiB", Buffer.concat([Buffer.alloc(2 ** 24), noise(2 ** 20)])],
])("describes a few scattered changes to %s in few bytes", (_, base) => {
  const cuts = [0, 0.1, 0.5, 0.99, 1].map((at) => Math.floor(at * base.length));
  const target = Buffer.concat(
    cuts.slice(1).flatMap((end, n) => [Buffer.from("changed"), base.subarray(cuts[n] + 3, end)]),
  );
  const delta = createDelta(base, target);
  expect(target.equals(applyDelta(base, delta))).toBe(true);
  expect(delta.length).toBeLessThan(200 + base.length / 8000);
});
