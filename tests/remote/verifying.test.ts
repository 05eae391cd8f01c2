// `verify` explains and accepts from a URL just what it does in a clone.
import { expect, it, onTestFinished } from "vitest";
import { openRemote, verify } from "../../api/node.js";
import { gitServer } from "../support/git-server.js";
import { commitLfs, lfsHost } from "../support/lfs-host.js";
import { scratch } from "../support/place.js";
import { executable, tarOf } from "../support/tar-of.js";

const served = scratch().init().commit({
  ".gitattributes": "pkg/t export-ignore\npkg/v export-subst\n",
  "pkg/t": "t\n",
  "pkg/v": "$Format:%d %h$\n",
  "pkg/ends": "a\n",
  "pkg/edit": "e\n",
  "pkg/gone": "g\n",
  other: "o\n",
});
served.git("tag", "v1");
const v = `${served.git("show", "-s", "--format=%d %h")}`;
served.commit({ later: "" });

async function remote(place, server = {}, options = {}) {
  const repo = await openRemote(`${(await gitServer(place.at(".."), server)).url}/repo`, {
    env: place.env,
    ...options,
  });
  onTestFinished(() => repo.close());
  return repo;
}

it.each([{}, { version: 0, filters: false }])("gives the result of a clone from a server with %j", async (server) => {
  const tar = tarOf({ v, ends: executable("a\r\n"), edit: "E\n", gen: "", t: "T\n" });
  const asked = { rev: "v1", subfolder: "pkg", diff: true, expect: ["gen"], tolerate: ["substitution", "mode"] };
  for (const [options, reasons] of [
    [asked, { v: ["substitution"], ends: ["line-endings", "mode"] }],
    [
      { ...asked, asCheckout: true, allowMissing: true },
      { t: ["content"], v: ["content"] },
    ],
  ]) {
    const result = await verify(await remote(served, server), tar, options);
    expect(result).toMatchObject({ reasons, expected: ["gen"], patch: expect.stringContaining("-e\n+E\n") });
    expect(result).toEqual(await verify(await served.open(), tar, options));
  }
});

it("names the verifier's own config", async () => {
  const repo = await remote(served, {}, { config: { "core.autocrlf": "true" } });
  const result = await verify(repo, tarOf({ other: "o\n" }), { paths: ["other"] });
  expect(result).toMatchObject({ reasons: { other: ["line-endings"] }, ownConfig: ["other"] });
});

it("downloads LFS content once, though the patch reads it again", async () => {
  const [place, host] = [scratch().init(), lfsHost()];
  host.stored.set(commitLfs(place, "large\n").oid, "large\n");
  const repo = await remote(place, {}, { fetch: host.fetch });
  const { patch } = await verify(repo, tarOf({ "file.bin": "other\n" }), { lfs: true, diff: true, allowMissing: true });
  expect(patch).toContain("-large\n+other\n");
  expect(host.requests.filter((request) => request.startsWith("GET"))).toHaveLength(1);
});
