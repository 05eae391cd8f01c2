import { rmSync } from "node:fs";
import fc from "fast-check";
import { expect, it } from "vitest";
import { checkout } from "../../../api/node.js";
import { cutDisk, onDisk } from "../../support/odd-disks.js";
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

function placeOf({ shared, old, wanted, crlf }) {
  const base = [...files({ ".gitignore": "ignored\n" }), ...shared];
  const rules = files(crlf ? { ".gitattributes": "a eol=crlf\n" } : {});
  const place = withBranches(scratch().init(), { main: [...base, ...old], other: [...base, ...rules, ...wanted] });
  place.git("reset", "-q", "--hard");
  return place;
}

it(
  "checks out as git does, on random trees with random local changes",
  async () => {
    const property = fc.asyncProperty(scene, async ({ staged, local, how, ...trees }) => {
      const mine = placeOf(trees);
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

it(
  "finishes a checkout of random trees, at whichever step the disk was cut",
  async () => {
    const property = fc.asyncProperty(scene, async ({ staged, local, how, ...trees }) => {
      const start = placeOf(trees);
      for (const each of staged) change(start, each);
      if (staged.length > 0) start.git("add", "-A");
      for (const each of local) change(start, each);
      const finish = async (place) => {
        const repo = await openAsZoe(place);
        const head = await checkout(repo, CALLS[how].options);
        const index = (await repo.readIndex()).entries.map(({ path, mode, id }) => [path, mode, id]);
        return { head, index, files: onDisk(place.path) };
      };
      const expected = await finish(start.copy()).catch((error) => {
        fc.pre(error.code !== "LOCAL_CHANGES");
        throw error;
      });
      for (let step = 0; ; step++) {
        const [place, disk] = [start.copy(), cutDisk(step, { staysDown: true })];
        await checkout(await openAsZoe(place, { fs: disk.fs }), CALLS[how].options).catch(() => {});
        if (!disk.wasCut) return;
        for (const name of ["index", "HEAD"]) rmSync(place.file(`.git/${name}.lock`), { force: true });
        expect(await finish(place), `step ${step}`).toEqual(expected);
      }
    });
    await fc.assert(property, slow(3));
  },
  (60_000 * Number(process.env.RUNS ?? 100)) / 100,
);
