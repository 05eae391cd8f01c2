import { expect, it } from "vitest";
import { pushRemote } from "../../api/node.js";
import { gitServer } from "../support/git-server.js";
import { commitLfs, lfsHost } from "../support/lfs-host.js";
import { expectFailure, noise } from "../support/place.js";
import { pushSample } from "./push-suite.js";

async function served() {
  const [sample, host] = [pushSample(), lfsHost()];
  const server = await gitServer(sample.top);
  const remote = `${server.url}/shared.git`;
  const push = async (config) =>
    pushRemote(await sample.mine.open({ config }), { remote, refspecs: ["main"], fetch: host.fetch });
  return { ...sample, host, server, remote, push };
}

it("uploads and verifies the content of every pushed commit, but for what the server has", async () => {
  const { mine, host, remote, push } = await served();
  const contents = [noise(10), noise(9 * 2 ** 20), noise(20)];
  const ids = contents.map((content) => commitLfs(mine, content).oid);
  host.stored.set(ids[2], contents[2]);
  await push();
  expect(ids.map((id) => host.stored.get(id))).toEqual(contents);
  const upload = ["PUT https://store.invalid", "POST https://store.invalid/verify"];
  expect(host.requests).toEqual([`POST ${remote}/info/lfs/objects/batch`, ...upload, ...upload]);
});

it.each([
  [null, "MISSING_OBJECT"],
  [noise(10, 1), "CORRUPT_OBJECT"],
])("moves no ref if content is missing or damaged, case %#", async (stored, code) => {
  const { mine, host, server, push } = await served();
  const { oid } = commitLfs(mine, noise(10), { stored });
  await expectFailure(push(), code, new RegExp(oid));
  expect([host.stored.size, server.requests.map(({ method }) => method)]).toEqual([0, ["GET"]]);
  if (!stored) expect(await push({ "lfs.allowIncompletePush": true })).toHaveLength(1);
});

it("takes a pointer for text where LFS is not in use", async () => {
  const { mine, host, push } = await served();
  commitLfs(mine, noise(10), { stored: null, attributes: "" });
  expect([(await push()).length, host.requests]).toEqual([1, []]);
});

it("copies content to a path", async () => {
  const { mine, shared } = pushSample();
  const { path } = commitLfs(mine, noise(10));
  await pushRemote(await mine.open());
  expect(shared.read(path)).toEqual(noise(10));
});
