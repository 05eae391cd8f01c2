import fc from "fast-check";
import { expect, it } from "vitest";
import { diff } from "../../../api/node.js";
import { encodeText } from "../../../lib/text.js";
import { noise, scratch } from "../../support/place.js";
import { slow } from "../../support/tools.js";

const name = fc.constantFrom("a", "b", "a.b", "a b", 'é\t"\\', "\udce9\n");
const path = fc.array(name, { minLength: 1, maxLength: 2 }).map((names) => names.join("/"));
const line = fc.constantFrom(
  "one\n",
  "two\n",
  "\n",
  "dos\r\n",
  "-- a\n",
  "++ b\n",
  "@@ c\n",
  "\\ d\n",
  "\udce9\n",
  "open",
);
const text = fc.string({ unit: line, maxLength: 25, size: "max" }).map(encodeText);
const binary = fc
  .tuple(fc.constantFrom(0, 51, 3000), fc.nat(9))
  .map(([size, more]) => Buffer.concat([Buffer.of(0), noise(size + more)]));
const file = fc.oneof(
  {
    weight: 6,
    arbitrary: fc.record({ path, mode: fc.constantFrom("100644", "100755"), data: fc.oneof(text, text, binary) }),
  },
  fc.record({ path, mode: fc.constant("120000"), data: name.map(encodeText) }),
  fc.record({ path, mode: fc.constant("160000"), commit: fc.constantFrom("1", "2") }),
);
const files = fc.array(file, { maxLength: 6 });

/** The second tree also holds the first one's files that `moves` names, at other paths and a little longer. */
function treesOf(place, { shared, old, now, moves }) {
  const moved = old.slice(0, moves.length).map((each, n) => ({
    ...each,
    path: moves[n],
    data: each.data && Buffer.concat([each.data, encodeText(n === 0 ? "" : "x")]),
  }));
  const command = ({ path, mode, data, commit }) => {
    const quoted = `"${[...encodeText(path)].map((byte) => `\\${byte.toString(8).padStart(3, "0")}`).join("")}"`;
    return commit
      ? [`M ${mode} ${commit.repeat(40)} ${quoted}\n`]
      : [`M ${mode} inline ${quoted}\ndata ${data.length}\n`, data, "\n"];
  };
  const parts = Object.entries({ old: [...shared, ...old], now: [...shared, ...now, ...moved] }).flatMap(
    ([branch, all]) => [
      `reset refs/heads/${branch}\ncommit refs/heads/${branch}\ncommitter Z <z@example.com> 1 +0000\ndata 0\n`,
      ...all.flatMap(command),
      "\n",
    ],
  );
  place.git("fast-import", "--quiet", "--force", { input: Buffer.concat(parts.map((part) => Buffer.from(part))) });
}

it("lists what git does, in patches that git applies forwards and backwards", async () => {
  const place = scratch().init();
  const repo = await place.open();
  const scene = fc.record({ shared: files, old: files, now: files, moves: fc.array(path, { maxLength: 3 }) });
  const property = fc.asyncProperty(
    scene,
    fc.integer({ min: 1, max: 4 }),
    fc.boolean(),
    async (trees, context, renames) => {
      treesOf(place, trees);
      const changes = await diff(repo, { from: "old", to: "now", renames });
      const listed = changes.map(({ status, similarity, before, path }) =>
        status === "R" ? `R${`${similarity}`.padStart(3, "0")}\0${before.path}\0${path}\0` : `${status}\0${path}\0`,
      );
      expect(listed.join("")).toBe(
        place.text("diff", "--name-status", "-z", renames ? "-M" : "--no-renames", "old", "now"),
      );
      const input = Buffer.concat(await Promise.all(changes.map((change) => change.patch({ binary: true, context }))));
      place.git("read-tree", "old");
      for (const [flags, result] of [
        [[], "now"],
        [["-R"], "old"],
      ]) {
        place.git("apply", "--cached", "--allow-empty", "--whitespace=nowarn", ...flags, { input });
        expect(place.text("write-tree")).toBe(await repo.resolve(`${result}^{tree}`));
      }
    },
  );
  await fc.assert(property, slow(30));
});
