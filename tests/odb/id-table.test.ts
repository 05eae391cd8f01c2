import fc from "fast-check";
import { expect, it } from "vitest";
import { toHex } from "../../lib/bytes.js";
import { IdTable } from "../../odb/id-table.js";

it.each([
  ["sha1", 20],
  ["sha256", 32],
])("numbers, finds and sorts %s ids that differ in one byte", (format, size) => {
  const id = fc
    .tuple(fc.nat(size - 1), fc.nat(255))
    .map(([at, byte]) => toHex(new Uint8Array(size).fill(byte, at, at + 1)));
  fc.assert(
    fc.property(fc.array(id, { size: "max", maxLength: 300 }), id, (ids, other) => {
      const table = new IdTable(format);
      const distinct = [...new Set(ids)];
      expect(ids.map((each) => table.add(each))).toEqual(ids.map((each) => distinct.indexOf(each)));
      expect(table.numberOf(other)).toBe(distinct.indexOf(other));
      expect([...table.sorted()].map((number) => table.idOf(number))).toEqual(distinct.toSorted());
    }),
  );
});
