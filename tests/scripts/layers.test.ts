import { expect, it } from "vitest";
import { shapeViolations, violations } from "../../scripts/layers.js";

it.each([
  ["odb/a.ts", 'import { x } from "../repo/b.js";'],
  ["odb/a.ts", 'import type { X } from "../refs/b.js";'],
  ["lib/a.ts", 'const x = await import("../odb/b.js");'],
  ["archive/a.ts", 'import { x } from "node:fs";'],
  ["repo/a.ts", "const x = Buffer.from(y);"],
  ["hosts/web/a.ts", "const x = process.env;"],
  ["api/index.ts", 'export * from "../hosts/node/disk.js";'],
  ["cli/a.ts", 'import { x } from "../lib/text.js";'],
])("refuses in %s: %s", (path, source) => {
  expect(violations(path, source)).toHaveLength(1);
});

it("allows imports from the rows above, and Node in its two places", () => {
  expect(violations("repo/pretty/a.ts", 'import { x } from "../../odb/b.js"; // process.env')).toEqual([]);
  expect(violations("cli/a.ts", 'import "node:fs"; import "../api/node.js"; process.exit(0);')).toEqual([]);
});

it.each([
  ['import { a } from "../a.js";', 1],
  ['import type { A } from "../a.js";', 1],
  ['await import("../a.js");', 1],
  ['// import { a } from "../a.js";', 0],
])("counts the circles that %s closes", (source, count) => {
  const sources = new Map([
    ["lib/a.ts", 'import { b } from "./b.js";'],
    ["lib/b.ts", 'export { c } from "./fs/c.js";'],
    ["lib/fs/c.ts", source],
  ]);
  const circle = "a circle of imports: lib/a.ts → lib/b.ts → lib/fs/c.ts → lib/a.ts";
  expect(shapeViolations(sources)).toEqual(Array(count).fill(circle));
});

it("refuses a crowded folder, and a seventh import()", () => {
  const sources = new Map(Array.from({ length: 17 }, (_, n) => [`lib/${n}.ts`, n < 7 ? 'import("pako")' : ""]));
  expect(shapeViolations(sources)).toEqual([expect.stringMatching(/17 loose/), expect.stringMatching(/7 import/)]);
});
