import { execFile } from "node:child_process";
import { existsSync, mkdirSync } from "node:fs";
import { promisify } from "node:util";
import fc from "fast-check";
import { describe, expect, it } from "vitest";
import { createTag, isValidRefName, packRefs, renameRef, setSymbolicRef } from "../../api/node.js";
import { expectFailure, ROOT, scratch } from "../support/place.js";
import { slow } from "../support/tools.js";
import { expectSound, FORMATS, filesIn, openAsZoe, tryGit } from "../support/writing.js";

function sample(format = "sha1") {
  const place = scratch().init("repo", `--object-format=${format}`).commit({ a: "1" }).commit({ a: "2" });
  place.git("tag", "-m", "Tag", "v1");
  return { place, ids: place.text("rev-parse", "HEAD", "HEAD~", "v1").split("\n") };
}

const refFiles = (place) =>
  Object.fromEntries(Object.entries(filesIn(place.file(".git"))).filter(([path]) => !/^objects|index$/.test(path)));

describe.each(FORMATS)("with %s", (format) => {
  it("random changes to refs leave the very files that git leaves, and fail where git fails", async () => {
    const { place, ids } = sample(format);
    const branch = fc.constantFrom("refs/heads/main", "refs/heads/a", "refs/heads/a/b");
    const name = fc.oneof(branch, fc.constantFrom("HEAD", "refs/tags/v1", "refs/tags/t/u", "refs/remotes/o/x"));
    const id = fc.constantFrom(...ids, ids[0], null);
    const update = fc.record({ name, id, expected: fc.oneof(fc.constant(undefined), fc.constant(undefined), id) });
    const updates = fc
      .array(update, { minLength: 1, maxLength: 2 })
      .filter((list) => list.every((each) => each.id !== null || each.expected !== null));
    const step = fc.oneof({ weight: 5, arbitrary: updates }, fc.constant("pack"), branch);
    const hex = (value) => (value === null ? ids[0].replace(/./g, "0") : (value ?? ""));
    await fc.assert(
      fc.asyncProperty(fc.array(step, { minLength: 12, maxLength: 12 }), async (steps) => {
        const [ours, theirs] = [place.copy(), place.copy()];
        const repo = await openAsZoe(ours);
        const message = " two\n lines ";
        for (const each of steps) {
          const lines = [each].flat().map((one) => `update ${one.name}\0${hex(one.id)}\0${hex(one.expected)}\0`);
          const [ourWay, ...theirWay] =
            each === "pack"
              ? [packRefs(repo), "pack-refs", "--all"]
              : typeof each === "string"
                ? [setSymbolicRef(repo, "HEAD", each, { message }), "symbolic-ref", "-m", message, "HEAD", each]
                : [
                    repo.refs.transaction(each, { message }),
                    "update-ref",
                    "-m",
                    message,
                    "-z",
                    "--stdin",
                    { input: lines.join("") },
                  ];
          const failure = await ourWay.then(
            () => undefined,
            (error) => error,
          );
          const { status, stderr } = tryGit(theirs, ...theirWay);
          expect(failure?.name, `${failure} / ${stderr}`).toBe(status === 0 ? undefined : "GitError");
          expect(refFiles(ours)).toEqual(refFiles(theirs));
        }
      }),
      slow(8),
    );
  });
});

it.each(["refs/heads/next", "refs/heads/main/sub"])(
  "renames a branch to %s as git does, with its log, config and HEADs",
  async (to) => {
    const { place } = sample();
    place.git("config", "branch.main.description", "kept");
    place.git("pack-refs", "--all");
    const theirs = place.copy();
    await renameRef(await openAsZoe(place), "refs/heads/main", to);
    theirs.git("branch", "-m", to.slice("refs/heads/".length));
    expect(refFiles(place)).toEqual(refFiles(theirs));
  },
);

it("keeps a ref and its log when it cannot be renamed", async () => {
  const { place } = sample();
  for (const name of ["a/b", "a/c"]) place.git("branch", name);
  const before = refFiles(place);
  const repo = await openAsZoe(place);
  await expectFailure(renameRef(repo, "refs/heads/a/b", "refs/heads/a"), "ALREADY_EXISTS", /a\/c is in the way/);
  await expectFailure(renameRef(repo, "refs/heads/a/b", "refs/heads/main"), "ALREADY_EXISTS");
  await expectFailure(renameRef(repo, "refs/heads/none", "refs/heads/b"), "UNKNOWN_REVISION");
  await expectFailure(renameRef(repo, "HEAD", "refs/heads/b"), "INVALID_ARGUMENT", /symbolic/);
  expect(refFiles(place)).toEqual(before);
});

it("changes no ref of a transaction when one is locked or has moved, and leaves another's lock alone", async () => {
  const { place, ids } = sample();
  place.write({ ".git/refs/tags/v1.lock": "" });
  const before = refFiles(place);
  const { refs } = await place.open({ config: { "core.filesRefLockTimeout": "0" } });
  const create = { name: "refs/heads/new/one", id: ids[0] };
  await expectFailure(refs.transaction([create, { name: "refs/tags/v1", id: null }]), "LOCKED", /refs\/tags\/v1\.lock/);
  await expectFailure(
    refs.transaction([create, { name: "HEAD", expected: ids[1] }]),
    "REF_CHANGED",
    new RegExp(ids[0]),
  );
  await expectFailure(refs.update("refs/heads/main", ids[1], { expected: null }), "REF_CHANGED", /absent/);
  await expectFailure(refs.update("HEAD", null, { follow: false }), "INVALID_ARGUMENT");
  await expectFailure(refs.update("refs/heads/x", "1".repeat(40)), "MISSING_OBJECT");
  await expectFailure(refs.update("refs/heads/x", "HEAD"), "INVALID_ARGUMENT", /resolve/);
  for (const name of ["main", "config", "../x", "refs/../config", "refs/heads/a.lock"]) {
    await expectFailure(refs.update(name, ids[0]), "INVALID_ARGUMENT", /full ref name/);
  }
  expect(refFiles(place)).toEqual(before);
  expect(existsSync(place.file(".git/refs/heads/new"))).toBe(false);
});

it("judges names as git check-ref-format does", () => {
  const place = scratch();
  const name = fc.string({ unit: fc.constantFrom(..."aaé//..@{~ \\*\x7f", ".lock"), maxLength: 4 });
  fc.assert(
    fc.property(
      name,
      (rest) => isValidRefName(`refs/${rest}`) === (tryGit(place, "check-ref-format", `refs/${rest}`).status === 0),
    ),
  );
});

it("detaches HEAD, replaces empty folders, and refuses a symbolic ref that would loop", async () => {
  const { place, ids } = sample();
  const repo = await place.open();
  for (const root of ["", "logs/"]) mkdirSync(place.file(`.git/${root}refs/heads/x/y/z`), { recursive: true });
  await repo.refs.update("refs/heads/x", ids[1], { expected: await repo.refs.resolve("refs/heads/x") });
  await expectFailure(setSymbolicRef(repo, "refs/heads/main", "HEAD"), "INVALID_ARGUMENT", /itself/);
  await repo.refs.update("HEAD", ids[0], { follow: false });
  expect([place.read(".git/HEAD").toString(), place.text("rev-parse", "x@{0}")]).toEqual([`${ids[0]}\n`, ids[1]]);
  expectSound(place);
});

it.each([
  [{}, ["logs/refs/heads/b"]],
  [{ "core.logAllRefUpdates": "false" }, []],
  [{ "core.logAllRefUpdates": "always" }, ["logs/refs/heads/b", "logs/refs/tags/t"]],
])("starts reflogs as the config %j says", async (config, logs) => {
  const { place, ids } = sample();
  const { refs } = await place.open({ config });
  for (const name of ["refs/heads/b", "refs/tags/t"]) await refs.update(name, ids[0]);
  expect(
    Object.keys(refFiles(place))
      .filter((path) => /^logs.*\/.$/.test(path))
      .sort(),
  ).toEqual(logs);
});

it("keeps a linked worktree's own refs apart from the shared ones", async () => {
  const { place, ids } = sample();
  place.git("worktree", "add", "-q", "-b", "side", "../linked");
  const linked = place.at("../linked");
  const repo = await linked.open();
  await repo.refs.transaction([
    { name: "HEAD", id: ids[1] },
    { name: "refs/bisect/bad", id: ids[0] },
  ]);
  await packRefs(repo);
  await renameRef(await place.open(), "refs/heads/side", "refs/heads/moved");
  expect(linked.text("rev-parse", "--symbolic-full-name", "HEAD")).toBe("refs/heads/moved");
  expect(linked.text("rev-parse", "HEAD", "refs/bisect/bad")).toBe(`${ids[1]}\n${ids[0]}`);
  expect([place.text("rev-parse", "HEAD"), place.text("for-each-ref", "refs/bisect")]).toEqual([ids[0], ""]);
  expectSound(place);
});

it("loses no update while eight processes and git race on one ref, and git packs it", async () => {
  const { place } = sample();
  const rounds = 10;
  const ours = `
    import { openRepository, packRefs, writeCommit } from ${JSON.stringify(`${ROOT}dist/api/node.js`)};
    const repo = await openRepository(".");
    const tree = await repo.resolve("HEAD^{tree}");
    for (let done = 0; done < ${rounds}; ) {
      const expected = await repo.refs.resolve("refs/heads/main");
      const id = await writeCommit(repo, { tree, parents: [expected], message: process.pid + " " + done });
      try {
        if (done === 5) await packRefs(repo);
        await repo.refs.update("refs/heads/main", id, { expected });
        done++;
      } catch (error) {
        if (error.code !== "REF_CHANGED" && error.code !== "LOCKED") throw error;
      }
    }`;
  const theirs = `
    done=0
    while [ $done -lt ${rounds} ]; do
      old=$($GIT rev-parse main) && new=$($GIT commit-tree -p $old -m "git $done" $old^{tree}) || exit 1
      $GIT update-ref refs/heads/main $new $old && done=$((done + 1))
      $GIT pack-refs --all || true
    done`;
  place.git("config", "user.name", "Racer");
  place.git("config", "user.email", "racer@example.com");
  const env = { ...place.env, PATH: process.env.PATH, GIT: process.env.GITBALE_GIT ?? "git" };
  const run = (...[program, ...args]) => promisify(execFile)(program, args, { cwd: place.path, env });
  const racers = Array.from({ length: 8 }, () => run(process.execPath, "--input-type=module", "-e", ours));
  await Promise.all([...racers, run("sh", "-c", theirs)]);
  const history = place.text("rev-list", "main");
  expect(history.split("\n").length).toBe(2 + 9 * rounds);
  expect(place.text("rev-list", "--walk-reflogs", "main")).toBe(history);
  expectSound(place);
});

describe("a mistaken call changes nothing", () => {
  const refuses = (call) => async () => {
    const { place, ids } = sample();
    const before = refFiles(place);
    await expectFailure(call(await openAsZoe(place), ids[0]), "INVALID_ARGUMENT");
    expect(refFiles(place)).toEqual(before);
  };

  it(
    "an update without an id",
    refuses((repo) => repo.refs.update("refs/heads/new", undefined)),
  );

  for (const bad of [{ message: 1 }, { committer: { name: "" } }, { committer: { name: "Ada", email: null } }]) {
    const steps = (id) => [
      { name: "refs/heads/a", id },
      { name: "refs/heads/b", id, ...bad },
    ];
    it(
      `a later step with ${JSON.stringify(bad)}`,
      refuses((repo, id) => repo.refs.transaction(steps(id))),
    );
  }

  for (const name of [undefined, "-f", "HEAD"])
    it(
      `a tag named ${name}`,
      refuses((repo) => createTag(repo, name)),
    );
});
