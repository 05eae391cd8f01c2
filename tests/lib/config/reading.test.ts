import fc from "fast-check";
import { expect, it } from "vitest";
import { parseConfig } from "../../../api/parse.js";
import { Config } from "../../../lib/config/config.js";
import { scratch } from "../../support/place.js";
import { slow } from "../../support/tools.js";

const listed = (text) =>
  parseConfig(Buffer.from(text))
    .map(({ key, value }) => (value === null ? `${key}\0` : `${key}\n${value}\0`))
    .join("");

it("reads what git reads, and refuses what git refuses", () => {
  const place = scratch();
  const piece = fc.constantFrom(
    "x",
    "é",
    " ",
    '"',
    '" a\tb "',
    "\\n",
    "\\\\",
    '\\"',
    "\\\n",
    "\\\r\n",
    "\\q",
    " ; c",
    "#c",
    "=",
    "[",
  );
  const setting = fc.tuple(fc.constantFrom("k", "Key-2", "\tk ", "9"), fc.option(fc.array(piece, { maxLength: 4 })));
  const line = fc.oneof(
    { weight: 3, arbitrary: setting.map(([key, value]) => (value ? `${key}=${value.join("")}` : key)) },
    fc.constantFrom("[Core]", '[a "Sub \\"q\\" \\x"]', "[a.B]", "[s] k = v", '[a ""]', "# note", "", "[a b]"),
  );
  const property = fc.property(
    fc.array(line, { maxLength: 5 }),
    fc.constantFrom("\n", "\r\n"),
    fc.constantFrom("", "\ufeff"),
    (lines, end, bom) => {
      const text = bom + ["[s]", ...lines].join(end);
      const git = place.write({ config: text }).exec("git", "config", "-f", "config", "-lz", { check: false });
      if (git.status === 0) expect(listed(text)).toBe(git.stdout.toString());
      else expect(() => listed(text)).toThrow(/^line \d/);
    },
  );
  fc.assert(property, slow(300));
});

it("names UTF-16, or lines that end in CR, as the cause", () => {
  expect(() => parseConfig(Buffer.from("# note\r[core]\r"))).toThrow("CR alone");
  expect(() => parseConfig(Buffer.from("\ufeff[core]\n", "utf16le"))).toThrow("UTF-16");
});

it("reads booleans and numbers as git does", () => {
  const config = new Config(
    parseConfig(Buffer.from("[a]\nbare\nempty=\non=On\nsize=2k\nmask=022\nhex=0x10\nbad=maybe\n[a]\nhex=1\n")),
  );
  expect(["bare", "empty", "ON", "size", "none"].map((name) => config.getBoolean(`A.${name}`))).toEqual([
    true,
    false,
    true,
    true,
    undefined,
  ]);
  expect(["size", "mask", "hex"].map((name) => config.getNumber(`a.${name}`))).toEqual([2048, 18, 1]);
  expect(config.getAll("a.hex")).toEqual(["0x10", "1"]);
  expect(() => config.getBoolean("a.bad")).toThrow("'maybe' for a.bad");
});
