import { describe, expect, it, onTestFinished } from "vitest";
import { archive, listRemote, openRemote, walkCommits } from "../../api/node.js";
import { expectSameTar } from "../support/compare.js";
import { gitServer, SERVER_KINDS } from "../support/git-server.js";
import { expectFailure, gather } from "../support/place.js";
import { project, withSubmodules } from "../support/samples.js";

const place = project().commit({
  ".gitattributes": "V export-subst\nempty export-ignore\nsrc/*.txt eol=crlf\n",
  V: "$Format:%H %cd %d %(describe)$",
});
place.git("branch", "-m", "trunk");

async function open(url, options = {}) {
  const repo = await openRemote(url, { env: place.env, ...options });
  onTestFinished(() => repo.close());
  return repo;
}
const tarOf = async (repo, options) => (await archive(repo, { format: "tar", ...options })).bytes();

describe.each(Object.entries(SERVER_KINDS))("from a server of %s", (_, kind) => {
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
    const top = withSubmodules();
    const options = { recurseSubmodules: true };
    expectSameTar(await tarOf(await open(await serve(top)), options), await tarOf(await top.open(), options));
  });
});
