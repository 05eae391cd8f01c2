import { expect, it } from "vitest";
import { cloneRepository } from "../../api/node.js";
import { serializePacketLines } from "../../api/parse.js";
import { PackLinks } from "../../remote/fetch/pack-links.js";
import { gitServer } from "../support/git-server.js";
import { expectFailure, scratch } from "../support/place.js";
import { sample } from "../support/samples.js";

const files = (version) =>
  Object.fromEntries([..."abcdefghij"].map((name) => [`dir/${name}`, name === "a" ? version : name]));
const history = sample(() => {
  const place = scratch().init();
  for (const version of ["1", "2", "3"]) place.commit(files(version));
  place.git("tag", "-am", "one", "v1", "HEAD~2");
  return place;
});
const idsIn = (place) => place.text("rev-list", "--objects", "--no-object-names", "--all").split("\n");

/** Clones from a server that answers with a pack of these objects. */
async function cloneOf(source, ids) {
  const pack = source.git("pack-objects", "--stdout", "--delta-base-offset", { input: `${ids.join("\n")}\n` });
  const body = serializePacketLines([Buffer.from("packfile\n"), Buffer.concat([Buffer.of(1), pack]), "flush"]);
  const quirk = (request) => (request.body.includes("command=fetch") ? { body } : undefined);
  const { url } = await gitServer(source, { quirk });
  const target = scratch();
  await (await cloneRepository(url, target.file("mine"), { env: target.env, bare: true })).close();
  return target.at("mine");
}

it.each(["HEAD", "HEAD~", "HEAD~^{tree}", "HEAD~:dir", "HEAD~:dir/a", "HEAD~2:dir/a", "v1"])(
  "refuses a first pack that lacks %s",
  async (rev) => {
    const source = history();
    const lost = source.text("rev-parse", rev);
    const cloning = cloneOf(
      source,
      idsIn(source).filter((id) => id !== lost),
    );
    await expectFailure(cloning, "MISSING_OBJECT", new RegExp(lost));
  },
);

it("refuses a first pack whose tree names a tree as a file", async () => {
  const source = history().copy();
  const folder = source.text("rev-parse", "HEAD:dir");
  const ids = idsIn(source);
  const input = Buffer.concat([Buffer.from("100644 file\0"), Buffer.from(folder, "hex")]);
  const tree = source.text("hash-object", "-wt", "tree", "--stdin", { input });
  const commit = source.text("commit-tree", "-m", "odd", tree);
  source.git("branch", "odd", commit);
  await expectFailure(cloneOf(source, [...ids, tree, commit]), "WRONG_OBJECT_TYPE", new RegExp(folder));
});

it("takes a first pack in which only an object that nothing reaches is incomplete", async () => {
  const source = history().copy();
  const ids = idsIn(source);
  const stray = source.text("mktree", "--missing", { input: `100644 blob ${"1".repeat(40)}\tlost\n` });
  expect((await cloneOf(source, [...ids, stray])).text("rev-list", "--count", "HEAD")).toBe("3");
});

it("knows a whole pack without a walk, and a shallow one by where it is cut", () => {
  const source = history();
  const [tip, middle] = source.text("rev-parse", "HEAD", "HEAD~").split("\n");
  const linksOf = (...range) => {
    const links = new PackLinks("sha1");
    for (const id of source.text("rev-list", "--objects", "--no-object-names", ...range).split("\n")) {
      const type = source.text("cat-file", "-t", id);
      links.add(id, type, source.git("cat-file", type, id));
    }
    return links;
  };
  expect(linksOf("--all").holdsWhole([tip], new Set())).toBe(true);
  const shallow = linksOf("--no-walk", tip, middle);
  expect([[middle], [tip], []].map((cut) => shallow.holdsWhole([tip], new Set(cut)))).toEqual([true, false, false]);
});
