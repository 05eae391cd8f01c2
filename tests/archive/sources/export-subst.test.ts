import { expect, it } from "vitest";
import { formatDate } from "../../../history/pretty/dates.js";
import { archiveOf, expectSameTar } from "../../support/compare.js";
import { put } from "../../support/craft.js";
import { project } from "../../support/samples.js";
import { filesOf } from "../../support/unpack.js";

const MESSAGE = `[core] Größe: a subject...
that runs on

A body of several words, which is long enough to be wrapped
at least once.
 * a list

Signed-off-by: A <a@example.com>
Fixes : one
  continued
not a trailer
fixes: two
`;

async function expectSameExpansion(place, ...formats) {
  place.commit(
    {
      ".gitattributes": "V* export-subst\n",
      VERSION: formats.map((format) => `${format} is <$Format:${format}$>\n`).join(""),
    },
    MESSAGE,
    "1700090000 -0330",
  );
  await expectSameFiles(place);
}

async function expectSameFiles(place, rev = "HEAD") {
  const gits = filesOf(place.git("archive", rev));
  expect(filesOf((await archiveOf(place, { rev })).bytes)).toEqual(gits);
  return gits;
}

it.each([
  ["ids", "%H %h %T %t %P %p"],
  ["people", "%an %ae %al %cn %ce %cl"],
  ["dates", "%ad|%aD|%ai|%aI|%as|%at|%ar|%ah", "%cd|%cD|%ci|%cI|%cs|%ct"],
  ["the message", "%s", "%f", "%b", "%B", "%e"],
  ["literals and what git does not know", "%n%%%x41%xe9 %x4 %Q %a %N %S %(nothing) %", "%m %gd %gs %G? %GS"],
  ["colours", "%Creda%C(bold blue)b%Creset%C(auto)"],
  ["modifiers", "a%+s% s%+e% e", "a%n%n%-eb%n%-s"],
  [
    "padding",
    "%<(12)%h|%>(12)%h|%><(12)%h|",
    "%<(10,trunc)%s|%<(10,ltrunc)%s|%<(11,mtrunc)%s|%<(3)%s",
    "ab%<|(14)%an|%>|(30)%h",
    "a      %>>(3)%h",
  ],
  ["wrapping", "%w(30,2,4)%B", "x%w(0,3,1)%b%w()y", "%w(20)%s"],
  [
    "trailers",
    "%(trailers)",
    "%(trailers:only,unfold)",
    "%(trailers:key=fixes,valueonly,separator=%x2C )",
    "%(trailers:keyonly,only=no)",
    "%(trailers:key_value_separator==)",
  ],
  ["describe", "%(describe:abbrev=10,match=v*)"],
  ["describe with plain tags", "%(describe:tags=true,exclude=nested)"],
  ["describe without a match, and only once", "%(describe:match=none)", "%(describe)"],
])("expands %s as git does", async (_, ...formats) => {
  await expectSameExpansion(project(), ...formats);
});

it("maps names through the mailmap", async () => {
  const place = project();
  for (const line of [
    "Proper <TEST@example.com>",
    "<new@example.com> <test@example.com>",
    "Both <both@example.com> zoë test <test@example.com>",
    "No <no@x> Other <test@example.com>",
  ]) {
    await expectSameExpansion(place.write({ ".mailmap": `# note\n${line}\n` }), "%aN %aE %aL %cN %an");
  }
  place.write({ ".mailmap": "Bare <test@example.com>\n" }).commit().git("clone", "-q", "--bare", ".", "../bare.git");
  expect((await expectSameFiles(place.at("../bare.git"))).VERSION).toContain("<Bare ");
});

it("fills the files of setuptools-scm and versioneer, on a branch, detached and in a shallow clone", async () => {
  const place = project().commit({
    ".gitattributes": ".git_archival.txt export-subst\n_version.py export-subst\n",
    ".git_archival.txt":
      "node: $Format:%H$\nnode-date: $Format:%cI$\ndescribe-name: $Format:%(describe:tags=true,match=*[0-9]*)$\nref-names: $Format:%D$\n",
    "_version.py":
      'git_refnames = "$Format:%d$"\ngit_full = "$Format:%H$"\ngit_date = "$Format:%ci$"\nif refnames.startswith("$Format"): pass\n',
  });
  await expectSameFiles(place);
  place.git("tag", "-a", "-m", "Second", "v2.0");
  for (const ref of ["refs/tags/latest", "refs/heads/other", "refs/remotes/origin/main", "refs/pull/1/head"])
    place.git("update-ref", ref, "HEAD");
  expect((await expectSameFiles(place, "v2.0"))[".git_archival.txt"]).toContain("describe-name: v2.0\n");
  place.git("clone", "-q", "--depth=1", `file://${place.path}`, "../shallow");
  place.git("checkout", "-q", "--detach");
  for (const each of [place, place.at("../shallow")]) await expectSameFiles(each);
});

it("substitutes nothing in a bare tree", async () => {
  const place = project().commit({ ".gitattributes": "V export-subst\n", V: "$Format:%H$" });
  expect((await expectSameFiles(place, "HEAD^{tree}")).V).toBe("$Format:%H$");
});

it("writes Z for UTC and knows %(decorate), as git does since 2.45", async () => {
  const place = project().commit(
    { ".gitattributes": "V export-subst\n", V: "$Format:%cI %(decorate:prefix=[,suffix=],pointer=%x2C)$" },
    "UTC",
    "1700000000 +0000",
  );
  expect(filesOf((await archiveOf(place)).bytes).V).toBe("2023-11-14T22:13:20Z [HEAD,main]");
});

it("words relative and human dates as git does at every scale", () => {
  const place = project();
  for (const age of [
    -5,
    1,
    89,
    90,
    5369,
    5400,
    129_000,
    3 * 86400,
    13.6 * 86400,
    69 * 86400,
    364 * 86400,
    366 * 86400,
    500 * 86400,
    2000 * 86400,
  ]) {
    const now = 1700020000 + age;
    const gits = place.text("log", "-1", "--format=%cr|%ch", { env: { GIT_TEST_DATE_NOW: String(now) } });
    expect(["r", "h"].map((style) => formatDate(1700020000, "+0100", style, now)).join("|")).toBe(gits);
  }
});

it.each([
  ["another encoding", "author A <a> 1 +0000\ncommitter C\udce9 <c> 2000 +0000\nencoding ISO-8859-1"],
  ["two authors", "author A <a> 1 +0000\nauthor B <b> 2 +0000\ncommitter C <c> 2000 +0000"],
  ["two committers", "author A <a> 1 +0000\ncommitter C <c> 2000 +0000\ncommitter D <d> 3000 +0000"],
])("has git's text and time for a commit with %s", async (_, headers) => {
  const place = project().commit({ ".gitattributes": "V export-subst\n", V: "$Format:%cn %s%<(5)%%x$" });
  const rev = put(place, "commit", `tree ${place.text("rev-parse", "HEAD^{tree}")}\n${headers}\n\ncaf\udce9\n`);
  expectSameTar((await archiveOf(place, { rev, format: "tar" })).bytes, place.git("archive", rev));
});
