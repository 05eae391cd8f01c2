import { chmodSync } from "node:fs";
import { describe, expect, it } from "vitest";
import { archive, openRemote, pushRemote } from "../../api/node.js";
import { pushSample, pushSuite, serverPushSuite } from "../remote/push-suite.js";
import { commitLfs, lfsHost } from "../support/lfs-host.js";
import { expectFailure, noise } from "../support/place.js";
import { CLIENTS, sshServer } from "./ssh-server.js";

describe.each(CLIENTS)("through %s", (client) => {
  const serve = (place) => sshServer(place, { client });
  // More than is held in memory, or than SSH sends ahead.
  pushSuite(serve, 5 * 2 ** 20);
  serverPushSuite(serve);

  it("hears why a server stops reading a large pack", async () => {
    const { top, mine } = pushSample();
    mine.commit({ huge: noise(6 * 2 ** 20) });
    const { url, options } = await sshServer(top, { client, config: { "receive.maxInputSize": 1000 } });
    const push = pushRemote(await mine.open(), { ...options, remote: `${url}/shared.git`, refspecs: ["main"] });
    await expectFailure(push, "PUSH_REJECTED", /exceeds maximum/);
  });

  async function withLfs(script) {
    const [{ top, mine }, host] = [pushSample(), lfsHost()];
    const { oid } = commitLfs(mine, noise(100));
    if (script)
      chmodSync(
        top.write({ "bin/git-lfs-authenticate": `#!/bin/sh\n${script}` }).file("bin/git-lfs-authenticate"),
        0o755,
      );
    const server = await serve(top);
    const [remote, options] = [`${server.url}/shared.git`, { ...server.options, fetch: host.fetch }];
    const push = async () => pushRemote(await mine.open(), { ...options, remote, refspecs: ["main"] });
    return { top, host, oid, remote, options, push };
  }

  it("is let into the LFS server by git-lfs-authenticate, again when its token has expired", async () => {
    const { top, host, remote, options, push } = await withLfs(`cd "$(dirname "$0")"; echo "$@" >>calls
      echo '{"href": "https://lfs.invalid/x", "header": {"Authorization": "Token '$(wc -l <calls)'"}}'`);
    host.token = "Token 2";
    await push();
    host.token = "Token 3";
    const repo = await openRemote(remote, { ...options, env: top.env });
    const tar = await (await archive(repo, { format: "tar", lfs: true })).bytes();
    await repo.close();
    expect(Buffer.from(tar).includes(noise(100))).toBe(true);
    const calls = ["upload", "upload", "download"].map((operation) => `${top.file("shared.git")} ${operation}\n`);
    expect(top.read("bin/calls").toString()).toBe(calls.join(""));
  });

  it("falls back on the https URL without git-lfs-authenticate, but not if that refuses", async () => {
    const { top, host, oid, push } = await withLfs();
    await push();
    expect([host.requests[0], host.stored.has(oid)]).toEqual([
      `POST https://127.0.0.1${top.path}/shared.git/info/lfs/objects/batch`,
      true,
    ]);
    await expectFailure((await withLfs("echo over quota >&2; exit 1")).push(), "REMOTE_ERROR", /over quota/);
  });
});
