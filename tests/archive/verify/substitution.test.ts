// An honest archive whose placeholders have drifted can be tolerated, and an edited one never.
import fc from "fast-check";
import { describe, expect, it } from "vitest";
import { verify } from "../../../api/node.js";
import { scratch } from "../../support/place.js";
import { executable, tarOf } from "../../support/tar-of.js";

const tolerate = ["line-endings", "mode", "substitution"];

/** A tagged commit of files that all have `export-subst`. */
function released(files) {
  const place = scratch().init().commit({ ".gitattributes": "* export-subst\n.gitattributes export-ignore\n" });
  place.commit(files, "Release it", "1700000000 +0000").git("tag", "-am", "One", "v1");
  return place;
}

describe("an honest archive", () => {
  const place = released({
    "a.py": 'refs = "$Format:%d$"\nid = "$Format:%H$"\nrun(1)\n',
    b: "$Format:%(describe:tags)%n%D: %h %t %p by %an, %cI %% %ar%+d% D$\n$Format:%<(20)%s|$ $Format:%(describe)$",
    still: "$Format:%H$",
  });
  const made = Object.fromEntries(
    ["tar", "zip"].map((format) => [
      format,
      place.git("-c", "core.abbrev=12", "archive", `--format=${format}`, "--prefix=p-", "v1"),
    ]),
  );
  place.git("tag", "-am", "Later", "v1.0-final", { when: "1800000000 +0000" });
  place.commit({ later: "1" });

  it.each([
    ["tar", "v1"],
    ["tar", undefined],
    ["zip", "v1"],
    ["zip", undefined],
  ])("as a %s, against %s, differs in substitution once the branch has moved", async (format, rev) => {
    const repo = await place.open();
    const result = await verify(repo, made[format], { rev });
    expect(result).toMatchObject({ ok: false, changed: ["a.py", "b"], ownConfig: [] });
    expect(result.reasons).toEqual({ "a.py": ["substitution"], b: ["substitution"] });
    expect(result.substitutions.slice(0, 2)).toEqual([
      {
        path: "a.py",
        placeholder: "%d",
        archive: " (HEAD -> main, tag: v1)",
        repository: " (tag: v1.0-final, tag: v1)",
      },
      { path: "b", placeholder: "%(describe:tags)", archive: "v1", repository: "v1.0-final" },
    ]);
    expect(await verify(repo, made[format], { rev, tolerate })).toMatchObject({ ok: true, tolerated: ["a.py", "b"] });
  });

  it("has both values shown", () => {
    expect(`${place.run("verify", "-", { input: made.tar }).stdout}`).toMatch(
      /^changed {2}a\.py \(substitution\)\n +%d is " \(HEAD -> main, tag: v1\)" in the archive, and " \(tag: v1\.0-final, tag: v1\)" here\n/,
    );
  });
});

describe("a value", () => {
  const DECORATE = "%(decorate:prefix=[,suffix=],separator=%x2c,tag=)";
  const FORMATS = [
    "%(describe)",
    "%d",
    "%D",
    "%h",
    "%p",
    "%H",
    "%s",
    "%an",
    "%cI",
    "%ar",
    "%ah",
    "%D|%D",
    "%<(30)%D",
    DECORATE,
  ];
  const place = released(Object.fromEntries(FORMATS.map((format, n) => [`f${n + 10}`, `v = "$Format:${format}$"\n`])));
  place.git("branch", "fix#1");
  const [id, parent] = place.text("rev-parse", "HEAD", "HEAD~").split("\n");
  const reasonsFor = async (format, value) => {
    const name = `f${FORMATS.indexOf(format) + 10}`;
    const { reasons } = await verify(await place.open(), tarOf({ [name]: `v = "${value}"\n` }), { prefix: "" });
    return reasons[name];
  };

  it.each([
    ["%d", ""],
    ["%d", " (grafted, HEAD, tag: @scope/pkg@1.0.0+b, origin/größe, refs/pull/1/head)"],
    ["%D", "HEAD -> fix#1"],
    ["%h", id.slice(0, 4)],
    ["%p", parent],
    ["%(describe)", `v0.9-12-g${id.slice(0, 9)}`],
    ["%(describe)", ""],
    ["%(describe)", "%(describe)"],
    ["%cI", "2023-11-14T22:13:20+00:00"],
    ["%ar", "2 years, 1 month ago"],
    ["%ah", "Tue 22:13 +0000"],
    ["%D|%D", "a|a"],
    [DECORATE, "[HEAD -> x,v2]"],
  ])("of %s may be '%s'", async (format, value) => expect(await reasonsFor(format, value)).toEqual(["substitution"]));

  it.each([
    ["%d", ' (tag: v1";run(2);")'],
    ["%d", ' (tag: v1)"\nrun(2)\n" (x)'],
    ["%d", " (tag: $(reboot))"],
    ["%d", " (tag: `reboot`)"],
    ["%d", " (tag: v1\\)"],
    ["%d", " (a b)"],
    ["%d", " ()"],
    ["%d", "tag: v1"],
    ["%d", "$Format:%d$"],
    ["%D", "fix#2"],
    ["%D", "a/../b"],
    ["%D", "a\u2028b"],
    ["%D", "a\u202eb"],
    ["%D", "\na"],
    ["%h", id.slice(0, 3)],
    ["%h", parent.slice(0, 7)],
    ["%p", ""],
    ["%H", parent],
    ["%s", "Another subject"],
    ["%an", "Someone Else"],
    ["%(describe)", `v0.9-12-g${parent.slice(0, 9)}`],
    ["%(describe)", "v1';x"],
    ["%(describe)", "--exec"],
    ["%cI", "2024-11-14T22:13:20Z"],
    ["%ar", "2 years ago; x"],
    ["%ah", "Run 22:13"],
    ["%D|%D", "a|b"],
    ["%<(30)%D", "a"],
    [DECORATE, "[a;b]"],
  ])("of %s may not be %j", async (format, value) => expect(await reasonsFor(format, value)).toEqual(["content"]));
});

it("gives up on slots that can be cut in countless ways", async () => {
  const place = released({ v: `$Format:${"%D".repeat(200)}$` });
  const result = await verify(await place.open(), tarOf({ v: `${"a".repeat(50_000)}!` }), { tolerate });
  expect(result.reasons).toEqual({ v: ["content"] });
});

describe("with every tolerance", () => {
  const place = released({
    v: '# caf\u00e9\nrefs = "$Format:%d$"\nid = "$Format:%H$ $Format:%h$"\n\nrun(1)\nversion = "$Format:%(describe)$"\n',
    plain: "one\ntwo \\\n\nthree",
  });
  const id = place.text("rev-parse", "HEAD");
  const name = fc.stringMatching(/^[a-z][a-z0-9]{0,5}(?:[./-][a-f]{1,3})?$/);
  const label = fc.tuple(fc.constantFrom("", "tag: ", "HEAD -> "), name).map((parts) => parts.join(""));
  const honest = fc.record({
    labels: fc.array(label, { maxLength: 3 }),
    abbrev: fc.integer({ min: 4, max: 40 }),
    tag: name,
    eol: fc.constantFrom("\n", "\r\n"),
    isExecutable: fc.boolean(),
  });
  const filesOf = ({ labels, abbrev, tag, eol }) => {
    const refs = labels.length > 0 ? ` (${labels.join(", ")})` : "";
    const v = `# caf\u00e9\nrefs = "${refs}"\nid = "${id} ${id.slice(0, abbrev)}"\n\nrun(1)\nversion = "${tag}"\n`;
    return { v: v.replaceAll("\n", eol), plain: "one\ntwo \\\n\nthree".replaceAll("\n", eol) };
  };
  const check = (repo, files, isExecutable) =>
    verify(repo, tarOf(isExecutable ? { v: executable(files.v), plain: executable(files.plain) } : files), {
      tolerate,
      expect: ["."],
      allowMissing: true,
    });

  it("whatever is honest passes", async () => {
    const repo = await place.open();
    await fc.assert(fc.asyncProperty(honest, async (made) => (await check(repo, filesOf(made), made.isExecutable)).ok));
  });

  /** Written apart from the product: all that may pass, once line ends are alike. */
  const NAME = String.raw`[\wé@][\wé@./+-]*`;
  const LABEL = `(?:tag: |HEAD -> )?${NAME}`;
  const SHORT = Array.from({ length: 37 }, (_, n) => id.slice(0, n + 4)).join("|");
  const HARMLESS = {
    v: new RegExp(
      `^# café\nrefs = "(?: \\(${LABEL}(?:, ${LABEL})*\\))?"\nid = "${id} (?:${SHORT})"\n\nrun\\(1\\)\nversion = "(?:${NAME})?"\n$`,
    ),
    plain: /^one\ntwo \\\n\nthree$/,
  };
  const splice = fc.record({
    at: fc.nat(160),
    cut: fc.nat(3),
    text: fc.string({
      unit: fc.constantFrom(..."\r\n\0\t \"'`$\\;#(),:a0é", "\udcff", "\r\n", "run(2)"),
      maxLength: 3,
    }),
  });

  it("no edit passes, but for one that gives another honest file", async () => {
    const repo = await place.open();
    let refused = 0;
    const edits = fc.array(splice, { minLength: 1, maxLength: 2 });
    const property = fc.asyncProperty(
      honest,
      fc.constantFrom("v", "v", "v", "plain"),
      edits,
      async (made, path, splices) => {
        const files = filesOf(made);
        for (const { at, cut, text } of splices) {
          const start = at % (files[path].length + 1);
          files[path] = files[path].slice(0, start) + text + files[path].slice(start + cut);
        }
        fc.pre(!HARMLESS[path].test(files[path].replaceAll("\r\n", "\n")));
        const result = await check(repo, files, made.isExecutable);
        expect(result).toMatchObject({ ok: false, changed: [path] });
        expect(result.reasons[path]).toContain("content");
        refused++;
      },
    );
    await fc.assert(property, { numRuns: Number(process.env.RUNS ?? 300) });
    expect(refused).toBeGreaterThan(0);
  });
});
