import fc from "fast-check";
import { expect, it } from "vitest";
import { walkCommits } from "../../api/node.js";
import { describe } from "../../history/describe.js";
import { gather, scratch, WHEN } from "../support/place.js";
import { project } from "../support/samples.js";
import { slow } from "../support/tools.js";

/** Commits with up to three earlier parents, clocks that tie or run backwards, and tags of both kinds. */
const history = (leastStep) =>
  fc.array(
    fc.record({
      parents: fc.uniqueArray(fc.nat(4), { minLength: 1, maxLength: 3 }),
      step: fc.integer({ min: leastStep, max: 3 }),
      tags: fc.constantFrom([], [], ["plain"], ["annotated"], ["plain", "annotated", "annotated"]),
    }),
    { minLength: 8, maxLength: 30 },
  );

function build(commits, more = "") {
  const place = scratch().init();
  let time = 1700000000;
  const script = commits.map(({ parents, step, tags }, n) => {
    time += step;
    const marks = parents.map((back) => n - back).filter((mark) => mark > 0);
    const links = marks.map((mark, at) => `${at ? "merge" : "from"} :${mark}\n`).join("");
    const tagged = tags.map((kind, k) =>
      kind === "plain"
        ? `reset refs/tags/p${n}\nfrom :${n + 1}\n`
        : `tag v${n}.${k}\nfrom :${n + 1}\ntagger T <t@example.com> ${time + (n % 2) * k} +0000\ndata 0\n`,
    );
    return `commit refs/heads/c${n}\nmark :${n + 1}\ncommitter T <t@example.com> ${time} +0000\ndata <<END\n${n}\nEND\n${links}${tagged.join("")}`;
  });
  place.git("fast-import", "--quiet", { input: script.join("") + more });
  return place;
}

it("walks commits in the order of git rev-list", async () => {
  const query = fc.record({
    rev: fc.uniqueArray(fc.nat(5), { minLength: 1, maxLength: 2 }),
    hide: fc.uniqueArray(fc.integer({ min: 2, max: 7 }), { maxLength: 2 }),
    order: fc.constantFrom("time", "topological"),
    reverse: fc.boolean(),
    firstParent: fc.boolean(),
    maxCount: fc.constantFrom(undefined, 0, 4),
  });
  const property = fc.asyncProperty(
    history(-2),
    fc.array(query, { minLength: 6, maxLength: 6 }),
    async (commits, queries) => {
      const place = build(commits);
      const repo = await place.open();
      for (const options of queries) {
        const [rev, hide] = [options.rev, options.hide].map((list) =>
          list.map((back) => `c${commits.length - 1 - back}`),
        );
        const { order, reverse, firstParent, maxCount } = options;
        const flags = [
          order !== "time" && "--topo-order",
          reverse && "--reverse",
          firstParent && "--first-parent",
          maxCount >= 0 && `-n${maxCount}`,
        ];
        const walked = await gather(walkCommits(repo, { ...options, rev, hide }));
        const args = [...flags.filter(Boolean), ...rev, ...hide.map((each) => `^${each}`)];
        expect(walked.map(({ id }) => id).join("\n"), args.join(" ")).toBe(place.text("rev-list", ...args));
      }
    },
  );
  await fc.assert(property, slow(25));
});

/** Newer versions of git stop comparing once they have met every tag. One that they cannot meet makes all agree. */
const ELSEWHERE = `commit refs/heads/main\ncommitter T <t@example.com> ${WHEN}\ndata 0
tag v1-elsewhere\nfrom refs/heads/main\ntagger T <t@example.com> ${WHEN}\ndata 0\n`;

it("describes commits as git does", async () => {
  const property = fc.asyncProperty(history(1), async (commits) => {
    const place = build(commits, ELSEWHERE);
    const revs = [`c${commits.length - 1}`, `c${commits.length - 3}`];
    const repo = await place.open();
    for (const [options, ...flags] of [
      [{}],
      [{ tags: true, abbrev: 9 }, "--tags", "--abbrev=9"],
      [
        { match: ["v1*", "v2*"], exclude: ["*.1"], abbrev: 0 },
        "--match=v1*",
        "--match=v2*",
        "--exclude=*.1",
        "--abbrev=0",
      ],
    ]) {
      // A bare id stands for a commit that no tag describes.
      const lines = place.text("describe", "--always", ...flags, ...revs).split("\n");
      const ours = revs.map(async (rev) => describe(repo.inner, await repo.resolve(rev), options));
      expect(await Promise.all(ours)).toEqual(lines.map((line) => (/^[0-9a-f]+$/.test(line) ? null : line)));
    }
  });
  await fc.assert(property, slow(25));
});

it("stops at the boundary of a shallow clone", async () => {
  const source = project();
  source.git("clone", "-q", "--depth=2", `file://${source.path}`, "../shallow");
  const commits = await gather(walkCommits(await source.at("../shallow").open()));
  expect(commits.map(({ message, parents }) => [message, parents.length])).toEqual([
    ["Edit 5\n\nBody of 5.\n", 1],
    ["Edit 4\n\nBody of 4.\n", 0],
  ]);
});
