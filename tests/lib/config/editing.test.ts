import { lstatSync, renameSync, symlinkSync } from "node:fs";
import fc from "fast-check";
import { expect, it } from "vitest";
import { editConfig } from "../../../api/node.js";
import { ConfigEditor } from "../../../lib/config/config-editor.js";
import { decodeText } from "../../../lib/text.js";
import { expectFailure, scratch } from "../../support/place.js";
import { slow } from "../../support/tools.js";
import { bytes, tryGit } from "../../support/writing.js";

function edited(text, edit) {
  const editor = new ConfigEditor(bytes(text));
  edit(editor);
  return decodeText(editor.bytes());
}

it("random changes leave the very file that git config leaves", async () => {
  const place = scratch().init();
  const repo = await place.open();
  const start = '# top\n[a]\n\tx=1\n\n; about b\n[b "S.\\"q"]\n\ty = "two\\\n lines"\n[a]\n\tz\n';
  const key = fc.constantFrom("a.x", "A.y", "a.z", 'b.S."q.y', "c.é\\.Name", "d.e");
  const value = fc.string({ unit: fc.constantFrom(...'ab é#;"\\\n\t='), maxLength: 4 });
  const step = fc.tuple(fc.constantFrom("set", "add", "unset"), key, value);
  await fc.assert(
    fc.asyncProperty(fc.array(step, { minLength: 8, maxLength: 8 }), async (steps) => {
      place.write({ ".git/ours": start, ".git/theirs": start });
      for (const [verb, name, text] of steps) {
        const args = { set: [name, text], add: ["--add", name, text], unset: ["--unset-all", name] }[verb];
        tryGit(place, "config", "-f", ".git/theirs", ...args);
        const change = editConfig(
          repo,
          (config) => (verb === "unset" ? config.unset(name) : config[verb](name, text)),
          { file: "ours" },
        );
        await change.catch((error) => expect(error.message).toMatch(/pass a list/));
        expect(place.read(".git/ours").toString()).toBe(place.read(".git/theirs").toString());
      }
    }),
    slow(20),
  );
});

it.each([
  ["keeps a comment after a value", '[a]\n  x = "#" # why\n', (c) => c.set("a.x", 2), "[a]\n  x = 2 # why\n"],
  ["keeps a BOM and CRLF", "\ufeff[a]\r\nx=1\r\n", (c) => c.set("a.y", true), "\ufeff[a]\r\nx=1\r\n\ty = true\r\n"],
  ["removes a CRLF line", "[a]\r\nx=1\r\ny=2\r\n", (c) => c.unset("a.x"), "[a]\r\ny=2\r\n"],
  ["keeps bytes that are not UTF-8", "#\udcff\n", (c) => c.set("a.x", "\udcfe"), "#\udcff\n[a]\n\tx = \udcfe\n"],
  ["ends a last line", "[a]\nx = 1\\", (c) => c.add("a.x", 2), "[a]\nx = 1\\\n\n\tx = 2\n"],
  ["adds between headers on one line", "[a][b] y=1\n", (c) => c.add("a.x", 2), "[a]\n\tx = 2\n[b] y=1\n"],
  ["removes a setting beside its header", "[a] x=1\ny=2\n", (c) => c.unset("a.x"), "[a]\ny=2\n"],
  ["replaces all values", "[a]\nx=1\nx=2\n[b]\ny\n[a]\nx=3\n", (c) => c.set("a.x", [4]), "[a]\nx = 4\n[b]\ny\n"],
  ["removes one value", "[a]\nx=1\nx=2\n", (c) => c.unset("a.x", 1), "[a]\nx=2\n"],
  ["renames sections", "[a.B] #c\nx=1\n[a]\n", (c) => c.renameSection("a.b", "d.E"), '[d "E"] #c\nx=1\n[a]\n'],
  ["removes sections", "[a]\nx=1\n#c\n[b]\ny\n[A]\nx\n", (c) => c.removeSection("a"), "#c\n[b]\ny\n"],
])("%s", (_, before, edit, after) => {
  expect(edited(before, edit)).toBe(after);
});

it("reads back any value that it wrote", () => {
  fc.assert(
    fc.property(fc.string({ unit: fc.constantFrom(...'a \t\r\n\b\v"\\#;[]é') }), (value) => {
      const editor = new ConfigEditor(bytes(""));
      editor.set("a.b", value);
      expect(editor.snapshot().entries).toEqual([{ key: "a.b", value }]);
    }),
  );
});

it("makes all changes or none, and leaves earlier snapshots as they were", async () => {
  const place = scratch().init();
  const repo = await place.open();
  const [snapshot, file] = [repo.config, place.read(".git/config")];
  for (const [key, value] of [
    ["no-section", "x"],
    ["a.b\n.c", "x"],
    ["a.b", "\0"],
    ["a.b", undefined],
  ]) {
    const change = editConfig(repo, (config) => {
      config.set("user.name", "Lost");
      config.set(key, value);
    });
    await expectFailure(change, "INVALID_ARGUMENT");
  }
  expect(place.read(".git/config")).toEqual(file);
  await Promise.all(["name", "email"].map((name) => editConfig(repo, (config) => config.set(`user.${name}`, name))));
  expect([snapshot.get("user.name"), repo.config.get("user.name")]).toEqual([undefined, "name"]);
  expect(place.text("config", "user.email")).toBe("email");
});

it("writes through a symlink, and names a held lock or a file in UTF-16", async () => {
  const place = scratch().init();
  renameSync(place.file(".git/config"), place.file("real"));
  symlinkSync("../real", place.file(".git/config"));
  const repo = await place.open();
  const set = (options = {}) => editConfig(repo, (config) => config.set("a.b", "c"), options);
  await set();
  expect([lstatSync(place.file(".git/config")).isSymbolicLink(), place.text("config", "a.b")]).toEqual([true, "c"]);
  place.write({ "real.lock": "", ".git/wide": Buffer.from("\ufeff[a]\n", "utf16le") });
  await expectFailure(set(), "LOCKED", /real\.lock/);
  await expectFailure(set({ file: "wide" }), "BAD_CONFIG", /wide.*UTF-16/);
});
