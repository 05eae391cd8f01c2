import { expect, it } from "vitest";
import { violations } from "../../scripts/layers.js";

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
