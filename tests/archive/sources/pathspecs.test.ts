import { expect, it } from "vitest";
import { archive } from "../../../api/node.js";
import { archiveOf, expectSameArchives, expectSameTar } from "../../support/compare.js";
import { expectFailure } from "../../support/place.js";
import { project } from "../../support/samples.js";
import { filesOf } from "../../support/unpack.js";

const place = project().commit({ "a[1]/x": "brackets", "star*": "star", starry: "starry" });

it.each(
  [
    ["src"],
    ["src/deep/", "README.md"],
    ["*.txt"],
    ["lib?a.h"],
    [":(glob)**/*.[ch]"],
    [":(glob)*.txt"],
    [":(glob)src/d**"],
    [":!docs"],
    [":^*.txt", ":!lib"],
    ["src", ":(exclude)*.c"],
    [":(icase)SRC/Deep"],
    [":(icase,glob)**/A.H"],
    [":(literal)star*"],
    ["star*"],
    ["a[1]"],
    [":/lib"],
    ["./bin/../lib"],
    ["."],
    ["docs/größe/*🎉*"],
    ["lib", ":!lib"],
  ].map((paths) => [paths]),
)("selects %j as git does", async (paths) => {
  expectSameTar((await archiveOf(place, { format: "tar", paths })).bytes, place.git("archive", "HEAD", ...paths));
});

it("archives only the folder that it runs in", () => {
  for (const args of [["HEAD"], ["--prefix=p/", "HEAD", "deep"], ["HEAD", ":!*.txt"]])
    expectSameArchives(place.at("src"), ...args);
  expectSameArchives(place.at("a[1]"), "HEAD");
});

it("applies the attributes from above a subfolder, as git does since 2.41", () => {
  const own = project().commit({ ".gitattributes": "/src/deep export-ignore\n" });
  expect(Object.keys(filesOf(own.at("src").bale("archive")))).toEqual(["copy.txt", "main.txt"]);
});

it("archives the whole commit through the library, wherever the repository was opened", async () => {
  expect(filesOf((await archiveOf(place.at("src"))).bytes)).toHaveProperty(["README.md"]);
});

it.each([
  [{ paths: ["src", "absent"] }, "PATH_NOT_FOUND", /'absent' matches no file/],
  [{ paths: ["README.md/"] }, "PATH_NOT_FOUND", /README/],
  [{ paths: ["../x"] }, "INVALID_ARGUMENT", /outside the repository/],
  [{ paths: [""] }, "INVALID_ARGUMENT", /empty/],
  [{ paths: [":(odd)a"] }, "INVALID_ARGUMENT", /'odd'/],
  [{ paths: ["../lib"], subfolder: "src" }, "INVALID_ARGUMENT", /outside the current directory, src/],
  [{ subfolder: "README.md" }, "INVALID_ARGUMENT", /subfolder 'README.md' is a file/],
])("refuses %j", async (options, code, message) => {
  await expectFailure(archive(await place.open(), options), code, message);
});
