import { expect, it } from "vitest";
import { MemoryFileSystem } from "../../api/index.js";

const refusal = expect.objectContaining({ code: "INVALID_ARGUMENT" });

it.each(["text", new ArrayBuffer(4), new Uint16Array(2)])(
  "refuses the content %o, and keeps the old file",
  (content) => {
    const fs = new MemoryFileSystem([["a", Uint8Array.of(1)]]);
    expect(() => fs.writeFile("a", content)).toThrow(refusal);
    expect([...fs.files()]).toEqual([["/a", Uint8Array.of(1)]]);
  },
);

it("refuses a plain object of files", () => {
  expect(() => new MemoryFileSystem({ a: Uint8Array.of(1) })).toThrow(refusal);
});
