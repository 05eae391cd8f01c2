import fc from "fast-check";
import { expect, it } from "vitest";
import { toHex } from "../../../lib/bytes.js";
import { TextList } from "../../../lib/syntax/text-list.js";
import { decodeText } from "../../../lib/text.js";

it("gives each text as it would be alone, wherever a batch ends", () => {
  const piece = fc.record({
    bytes: fc.uint8Array({ min: 1, maxLength: 6 }),
    padding: fc.constantFrom(0, 0, 30_000, 65_530, 70_000),
    isHex: fc.boolean(),
  });
  fc.assert(
    fc.property(fc.array(piece, { maxLength: 6 }), (pieces) => {
      const list = new TextList();
      const expected = pieces.map(({ bytes, padding, isHex }) => {
        const padded = Buffer.concat([Buffer.alloc(padding, "x"), bytes]);
        if (isHex) list.addHex(padded, padding, bytes.length);
        else list.add(padded);
        return isHex ? toHex(bytes) : decodeText(padded);
      });
      expect(list.finish()).toEqual(expected);
    }),
    { numRuns: 40 },
  );
});
