import fc from "fast-check";
import { expect, it } from "vitest";
import { encodeText } from "../../../lib/text.js";
import { archiveOf, expectSameArchives, expectSameTar } from "../../support/compare.js";
import { scratch } from "../../support/place.js";
import { slow } from "../../support/tools.js";
import { filesOf } from "../../support/unpack.js";

const joined = (item, separator, limits) => fc.array(item, limits).map((parts) => parts.join(separator));
const name = fc.constantFrom("a", "b", "a.txt", "b.c", "B.TXT", "é", "x y", "caf\udce9", "n".repeat(70));
const path = joined(name, "/", { minLength: 1, maxLength: 3 });
const content = joined(
  fc.constantFrom(
    "word",
    "\n",
    "\n",
    "\r\n",
    "\r",
    "\0",
    "\x1a",
    "\x01",
    "é",
    "$",
    "$Id$",
    "$Id: old $",
    "$Format:%h %s$",
  ),
  "",
  { maxLength: 6 },
);
const pattern = fc.constantFrom(
  "*",
  "a",
  "/a",
  "b/",
  "*.txt",
  "a/*",
  "a/**",
  "**/b",
  "b/**/*.c",
  "[ab]",
  "?",
  '"x y"',
  "é",
  "[attr]mine",
  "!a",
);
const state = fc.constantFrom(
  ...[
    "export-ignore",
    "-export-ignore",
    "!export-ignore",
    "export-subst",
    "mine",
    "-mine",
    "binary",
    "ident",
    "bad=name!",
    "in valid!",
  ],
  ...["text", "-text", "!text", "text=auto", "eol=crlf", "eol=lf", "crlf", "-crlf", "crlf=input"],
);
const rules = joined(
  fc.tuple(pattern, joined(state, " ", { minLength: 1, maxLength: 3 })).map((parts) => parts.join(" ")),
  "\n",
  { minLength: 1, maxLength: 6 },
);

/** Commits exactly these bytes, whatever the attributes say. */
function importFiles(place, files) {
  const lines = files.map(
    ([file, mode, text]) => `M ${mode} inline ${file}\ndata ${encodeText(text).length}\n${text}\n`,
  );
  place.git("fast-import", "--quiet", "--force", {
    input: `commit refs/heads/main\ncommitter T <t@example.com> 1700000000 +0000\ndata 4\nText\n${lines.join("")}`,
  });
  return place;
}

it("gives git's tar bytes for random trees, attribute files and settings", async () => {
  const place = scratch().init();
  const files = fc.array(fc.tuple(path, fc.constantFrom("100644", "100644", "100755", "120000"), content), {
    minLength: 4,
    maxLength: 14,
  });
  const ruleFiles = fc.array(
    fc.tuple(
      fc.constantFrom("", "", "a/", "b/", "a/b/").map((folder) => `${folder}.gitattributes`),
      fc.constant("100644"),
      rules,
    ),
    { minLength: 1, maxLength: 3 },
  );
  const settings = fc.subarray(["autocrlf=true", "autocrlf=input", "eol=crlf", "ignoreCase=true"]);
  const property = fc.asyncProperty(
    files,
    ruleFiles,
    fc.option(rules),
    fc.option(rules),
    settings,
    async (tree, committed, local, global, config) => {
      place.write({ ".git/info/attributes": local ?? "", ".git/config": `[core]\n${config.join("\n")}\n` });
      place.at(place.home).write({ ".config/git/attributes": global ?? "" });
      importFiles(place, [...tree, ...committed]);
      expectSameTar((await archiveOf(place, { format: "tar" })).bytes, place.git("archive", "HEAD"));
    },
  );
  await fc.assert(property, slow(200));
});

it("takes attributes from the working tree only when asked", () => {
  const place = scratch().init().commit({
    ".gitattributes": "a export-ignore\n",
    a: "",
    "sub/b": "",
    "sub/c": "",
    "sub/.gitattributes": "c export-ignore",
  });
  place.write({ ".gitattributes": "\ufeffb export-ignore\r\n" });
  expectSameArchives(place, "HEAD");
  expectSameArchives(place, "--worktree-attributes", "HEAD");
});

it.each([
  ["a byte-order mark", Buffer.from("\ufeffa export-ignore\nb export-ignore\n"), /byte-order mark.*\.gitattributes/],
  ["UTF-16", Buffer.from("\ufeffa export-ignore\n", "utf16le"), /UTF-16.*\.gitattributes/],
])("misreads a committed attributes file with %s as git does, and says so", async (_, bytes, message) => {
  const place = scratch().init().commit({ ".gitattributes": bytes, a: "", b: "" });
  const result = await archiveOf(place, { format: "tar" });
  expectSameTar(result.bytes, place.git("archive", "HEAD"));
  expect(result.warnings[0].message).toMatch(message);
});

it("encodes files as working-tree-encoding says", async () => {
  const samples = {
    "a🎉é\n": ["UTF-16", "UTF-16LE", "utf-16be", "UTF-16LE-BOM", "UTF-16BE-BOM", "UTF-32", "UTF-32BE", "UTF8"],
    "größe ÿ\n": ["ISO-8859-1", "latin1", "ISO-8859-15"],
    "€ “x”\n": ["CP1252", "windows-1250", "ISO-8859-1", "no-such-encoding"],
    "привет\n": ["KOI8-R", "CP1251"],
    "日本語\n": ["SHIFT-JIS", "CP932", "EUC-JP", "GBK", "BIG5"],
  };
  const files = Object.entries(samples).flatMap(([text, names]) => names.map((encoding) => [encoding, text]));
  const attributes = files.map(([encoding], n) => `f${n} text eol=crlf working-tree-encoding=${encoding}\n`).join("");
  const place = importFiles(scratch().init(), [
    [".gitattributes", "100644", attributes],
    ...files.map(([, text], n) => [`f${n}`, "100644", text]),
  ]);
  const { bytes, warnings } = await archiveOf(place, { format: "tar" });
  expectSameTar(bytes, place.git("archive", "HEAD"));
  expect(warnings.map(({ message }) => /UTF-8 and (.*):/.exec(message)[1])).toEqual(["ISO-8859-1", "no-such-encoding"]);
});

it("never runs a filter driver, and names its files in one warning", async () => {
  const place = scratch()
    .init()
    .commit({ ".gitattributes": "*.x filter=up\n*.y filter=unset\n", "a.x": "a", "b.x": "b", "c.y": "c" });
  place.git("config", "filter.up.smudge", "tr a-z A-Z");
  const { bytes, warnings } = await archiveOf(place);
  expect(filesOf(bytes)["a.x"]).toBe("a");
  expect(warnings).toMatchObject([{ code: "FILTER_NOT_RUN", paths: ["a.x", "b.x"] }]);
});
