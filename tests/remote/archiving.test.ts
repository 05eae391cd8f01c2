import { existsSync } from "node:fs";
import { describe, expect, it } from "vitest";
import { archive, listRemote, walkCommits } from "../../api/node.js";
import { expectSameTar } from "../support/compare.js";
import { gitServer, SERVER_KINDS } from "../support/git-server.js";
import { expectFailure, gather, noise, scratch } from "../support/place.js";
import { project, withSubmodules } from "../support/samples.js";
import { IS_QUICK } from "../support/tools.js";
import { unpack } from "../support/unpack.js";
import { open, remoteTar, tarOf, wantsOf } from "./sample.js";

const place = project().commit({
  ".gitattributes": "V export-subst\nempty export-ignore\nsrc/*.txt eol=crlf\n",
  V: "$Format:%H %cd %d %(describe)$",
});
place.git("branch", "-m", "trunk");

const top = withSubmodules();

// The first and the last differ in every way.
const kinds = Object.entries(SERVER_KINDS).filter((_, n, all) => !IS_QUICK || n === 0 || n === all.length - 1);

describe.each(kinds)("from a server of %s", (_, kind) => {
  const serve = async (served = place) => `${(await gitServer(served.at(".."), kind)).url}/repo`;

  it.each([
    ["HEAD"],
    ["nested"],
    ["topic/one", "src"],
    ["HEAD~2"],
    [place.text("rev-parse", "HEAD~3"), "docs"],
    [place.text("rev-parse", "--short", "HEAD~2")],
  ])("archives %s as git does", async (rev, ...paths) => {
    expectSameTar(await tarOf(await open(await serve()), { rev, paths }), place.git("archive", rev, ...paths));
  });

  it("archives what the source names, and what changed since a tag", async () => {
    const [url, local] = [await serve(), await place.open()];
    expectSameTar(
      await tarOf(await open(`${url}#v1.0:src`), { mtime: 1 }),
      await tarOf(local, { rev: "v1.0:src", mtime: 1 }),
    );
    expectSameTar(await tarOf(await open(url), { since: "v1.0" }), await tarOf(local, { since: "v1.0" }));
  });

  it("lists refs and walks history", async () => {
    const url = await serve();
    const { head, refs } = await listRemote(url);
    const lines = refs.flatMap(({ name, id, peeled }) => [
      `${id}\t${name}`,
      ...(peeled ? [`${peeled}\t${name}^{}`] : []),
    ]);
    expect([head, lines.join("\n")]).toEqual(["refs/heads/trunk", place.text("ls-remote", ".")]);
    const commits = await gather(walkCommits(await open(url)));
    expect(commits.map(({ id }) => id).join("\n")).toBe(place.text("rev-list", "HEAD"));
  });

  it("names an id that the server lacks", async () => {
    await expectFailure(archive(await open(await serve()), { rev: "1".repeat(40) }), "MISSING_OBJECT", /1{40}/);
  });

  it("includes submodules by their relative URLs", async () => {
    const options = { recurseSubmodules: true };
    expectSameTar(await tarOf(await open(await serve(top)), options), await tarOf(await top.open(), options));
  });
});

it("archives a SHA-256 repository in both versions of the protocol", async () => {
  const served = project("--object-format=sha256");
  for (const version of [0, 2]) {
    const { url } = await gitServer(served.at(".."), { version });
    expectSameTar(await remoteTar(`${url}/repo`, {}, { paths: ["src"] }), served.git("archive", "HEAD", "src"));
  }
});

it("takes a whole commit in one request, and one folder without the other blobs or refs", async () => {
  const served = project().commit({ big: noise(300_000), "docs/.gitattributes": "link export-ignore" });
  const head = served.text("rev-parse", "HEAD");
  const many = Array.from({ length: 2000 }, (_, n) => `${head} refs/pull/${n}/head\n`);
  served.write({ ".git/packed-refs": many.join("") });
  const server = await gitServer(served.at(".."));
  expectSameTar(
    await remoteTar(`${server.url}/repo`, {}, { rev: "main", paths: ["docs"] }),
    served.git("archive", "main", "docs"),
  );
  expect([server.requests.length, server.sent < 5000]).toEqual([5, true]);
  await remoteTar(`${server.url}/repo`);
  expect(server.requests.slice(5).map((request) => wantsOf(request).length)).toEqual([0, 0, 1]);
});

it("ends the history where a shallow server's ends", async () => {
  const served = place.at("..");
  served.git("clone", "-q", "--bare", "--depth=3", `file://${place.path}`, "shallow.git");
  const repo = await open(`${(await gitServer(served)).url}/shallow.git`);
  const commits = await gather(walkCommits(repo));
  expect(commits.map(({ id }) => id).join("\n")).toBe(served.at("shallow.git").text("rev-list", "HEAD"));
});

it("reads a path, a file URL, a bundle and static hosting", async () => {
  const served = place.copy();
  served.git("bundle", "create", "../all.bundle", "--all");
  served.git("update-server-info");
  const files = ({ path }) =>
    existsSync(served.file(`.git${path}`)) ? { body: served.read(`.git${path}`) } : { status: 404 };
  const { url } = await gitServer(served, { quirk: files });
  for (const source of [served.path, `file://${served.path}`, served.file("../all.bundle"), url]) {
    const repo = await open(`${source}#v1.0`);
    expectSameTar(await tarOf(repo), served.git("archive", "v1.0"));
    await expectFailure(repo.refs.update("refs/tags/new", await repo.resolve("HEAD")), "READ_ONLY");
    await expectFailure(repo.objects.write("blob", noise(9)), "READ_ONLY");
  }
  await expectFailure(open(served.file("src")), "NOT_A_REPOSITORY", /src/);
});

it("warns that a short id may be longer in a clone", async () => {
  const served = project().commit({ ".gitattributes": "V export-subst", V: "$Format:%h$" });
  const warnings = [];
  await remoteTar(`${(await gitServer(served.at(".."))).url}/repo`, {
    onWarning: ({ message }) => warnings.push(message),
  });
  expect(warnings).toEqual([expect.stringMatching(/%h.*clone/)]);
});

it("keeps the source's folder when the revision has a colon in its search", async () => {
  const mine = scratch().init().commit({ "docs/a": "1", top: "2" }, "fix: it");
  const source = `${mine.path}#:docs`;
  const tar = await remoteTar(source, {}, { rev: "HEAD^{/fix: it}" });
  expect(unpack(tar).map(({ path }) => path)).toEqual(["a"]);
  await expectFailure(remoteTar(source, {}, { rev: ":/fix" }), "INVALID_ARGUMENT", /folder/);
});
