import fc from "fast-check";
import { expect, it } from "vitest";
import { checkout } from "../../../api/node.js";
import { onDisk } from "../../support/odd-disks.js";
import { scratch } from "../../support/place.js";
import { slow } from "../../support/tools.js";
import { openAsZoe, tryGit } from "../../support/writing.js";
import { change, entry, files, stateOf, withBranches } from "./shapes.js";

const some = (maxLength) => fc.array(entry, { maxLength });
const scene = fc.record({
  shared: some(4),
  old: some(3),
  wanted: some(3),
  staged: some(1),
  local: some(2),
  crlf: fc.boolean(),
  how: fc.constantFrom("switch", "switch", "switch", "force", "paths"),
});
const CALLS = {
  switch: { args: ["other"], options: { rev: "other" } },
  force: { args: ["-f", "other"], options: { rev: "other", force: true } },
  paths: { args: ["other", "--", "."], options: { rev: "other", paths: ["."] } },
};

it(
  "checks out as git does, on random trees with random local changes",
  async () => {
    const property = fc.asyncProperty(scene, async ({ shared, old, wanted, staged, local, crlf, how }) => {
      const base = [...files({ ".gitignore": "ignored\n" }), ...shared];
      const rules = files(crlf ? { ".gitattributes": "a eol=crlf\n" } : {});
      const mine = withBranches(scratch().init(), { main: [...base, ...old], other: [...base, ...rules, ...wanted] });
      mine.git("reset", "-q", "--hard");
      for (const each of staged) change(mine, each);
      if (staged.length > 0) mine.git("add", "-A");
      const added =
        staged.length > 0
          ? (mine.text("diff", "--cached", "--name-only", "--no-renames", "--diff-filter=A").match(/.+/g) ?? [])
          : [];
      for (const each of local) change(mine, each);
      const [theirs, before] = [mine.copy(), onDisk(mine.path)];
      const error = await checkout(await openAsZoe(mine), CALLS[how].options).then(
        () => {},
        (error) => error,
      );
      theirs.git("update-index", "-q", "--refresh");
      const { status, stderr } = tryGit(theirs, "checkout", ...CALLS[how].args);
      // Git drops a staged file without a word where its folder was a file before.
      fc.pre(how !== "switch" || added.every((path) => theirs.text("ls-files", path) !== ""));
      expect(error?.code, stderr + error?.message).toBe(status === 0 ? undefined : "LOCAL_CHANGES");
      if (error) expect(onDisk(mine.path)).toEqual(before);
      else expect(stateOf(mine)).toEqual(stateOf(theirs));
    });
    await fc.assert(property, slow(25));
  },
  (60_000 * Number(process.env.RUNS ?? 100)) / 100,
);
