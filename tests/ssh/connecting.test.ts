import { execFile, spawn } from "node:child_process";
import { once } from "node:events";
import { chmodSync } from "node:fs";
import { createServer } from "node:net";
import { promisify } from "node:util";
import ssh2 from "ssh2";
import { describe, expect, it, onTestFinished } from "vitest";
import { archive, listRemote, openRemote } from "../../api/node.js";
import { sshTransport } from "../../api/ssh.js";
import { expectSameTar } from "../support/compare.js";
import { expectFailure, noise, ROOT, scratch } from "../support/place.js";
import { CLIENTS, keys, publicKey, sshCommand, sshServer, transportWith, USER } from "./ssh-server.js";

const top = scratch();
const place = top
  .init()
  .commit({ large: noise(300_000), a: "1\n" })
  .commit({ a: "2\n" });
const tarOf = async (repo, rev) => (await archive(repo, { format: "tar", rev })).bytes();
const headAt = async (url, options) => (await listRemote(url, { env: top.env, ...options })).refs[0].id;
const HEAD = place.text("rev-parse", "HEAD");

async function open(url, options) {
  const repo = await openRemote(url, { env: top.env, ...options });
  onTestFinished(() => repo.close());
  return repo;
}

describe.each(CLIENTS)("through %s", (client) => {
  it.each([2, 0])("archives in version %i, and ends the connection on closing", async (version) => {
    const server = await sshServer(top, { client, version });
    const repo = await open(`${server.url}/repo`, server.options);
    for (const rev of ["HEAD", "HEAD~"]) expectSameTar(await tarOf(repo, rev), place.git("archive", rev));
    // Only version 2 can take a second request on one connection.
    expect(server.connections > 1).toBe(version === 0);
    await repo.close();
    await expect.poll(() => server.open.size).toBe(0);
  });

  it("quotes a path for the server's shell, and finds one under the home folder", async () => {
    const name = "it's $(a) `b`! ü;";
    top.exec("cp", "-a", "repo", `${top.home}/${name}`);
    const { port, options } = await sshServer(top, { client });
    expect(await headAt(`ssh://${USER}@127.0.0.1:${port}/~/${encodeURIComponent(name)}`, options)).toBe(HEAD);
    expect(await headAt(`${USER}@[127.0.0.1:${port}]:${top.home}/${name}`, options)).toBe(HEAD);
  });

  it("says what the server wrote to stderr", async () => {
    const { url, options } = await sshServer(top, { client });
    await expectFailure(headAt(`${url}/none`, options), "NOT_A_REPOSITORY", /none' does not appear to be a git repo/);
  });

  it("tells a refused key from an unknown server, and tries neither again", async () => {
    const server = await sshServer(top);
    const [stranger, unknown] =
      client === "ssh"
        ? [sshCommand({ key: "stranger" }), sshCommand({ known: "unknown" })]
        : [transportWith({ privateKey: keys.read("stranger") }), transportWith({ hostKey: publicKey("stranger") })];
    await expectFailure(headAt(`${server.url}/repo`, { ssh: stranger }), "AUTHENTICATION_FAILED", /denied|refuses/);
    await expectFailure(headAt(`${server.url}/repo`, { ssh: unknown }), "AUTHENTICATION_FAILED", /host ?key/i);
    expect(server.connections).toBe(2);
  });

  it("counts bytes against the limit", async () => {
    const { url, options } = await sshServer(top, { client });
    const repo = await open(`${url}/repo`, { ...options, maxFetchSize: 100_000 });
    await expectFailure(tarOf(repo), "LIMIT_EXCEEDED", /maxFetchSize/);
  });

  it("gives up on a line that always breaks, and connects again after an idle one broke", async () => {
    const server = await sshServer(top, { client, cutAt: 100_000 });
    const options = { ...server.options, retries: 1, retryDelay: 0 };
    await expectFailure(tarOf(await open(`${server.url}/repo`, options)), "IO_ERROR", /2 tries/);
    server.cutAt = undefined;
    const repo = await open(`${server.url}/repo`, options);
    for (const socket of server.open) socket.destroy();
    expectSameTar(await tarOf(repo), place.git("archive", "HEAD"));
  });

  it("ends an idle connection on abort", async () => {
    const [server, control] = [await sshServer(top, { client }), new AbortController()];
    await open(`${server.url}/repo`, { ...server.options, signal: control.signal });
    expect(server.open.size).toBe(1);
    control.abort();
    await expect.poll(() => server.open.size).toBe(0);
  });

  it("lets the process end with a connection open", async () => {
    const { url } = await sshServer(top);
    const login = JSON.stringify({ hostKey: publicKey("host"), privateKey: keys.read("user").toString() });
    const ssh = client === "ssh" ? JSON.stringify(sshCommand()) : `sshTransport(${login})`;
    const script = `import { openRemote } from "${ROOT}/api/node.ts"; import { sshTransport } from "${ROOT}/api/ssh.ts";
      openRemote("${url}/repo", { ssh: ${ssh}, timeout: 1e6 }).then((repo) => repo.refs.resolve("HEAD")).then(console.log)`;
    const bundle = scratch().write({ "in.js": script });
    const flags = ["--bundle", "--platform=node", "--external:ssh2", "--log-level=error", "--outfile=out.cjs"];
    bundle.exec(`${ROOT}/node_modules/.bin/esbuild`, "in.js", ...flags);
    const env = { ...process.env, NODE_PATH: `${ROOT}/tests/ssh/node_modules` };
    const { stdout } = await promisify(execFile)(process.execPath, [bundle.file("out.cjs")], { env });
    expect(stdout).toBe(`${HEAD}\n`);
  });
});

describe("sshTransport", () => {
  it.each([
    [{ hostKey: undefined }, /hostKey must/],
    [{ hostKey: true }, /hostKey must/],
    [{ hostKey: [] }, /hostKey must/],
    [{ privateKey: undefined }, /no way to log in/],
    [{ privateKey: keys.read("locked") }, /passphrase/],
    [{ privateKey: publicKey("user") }, /public key/],
  ])("refuses bad options, case %#", (options, message) => {
    expect(() => transportWith(options)).toThrow(message);
  });

  it("knows a server by the fingerprint of any of its keys, or by a function that says true", async () => {
    const { url, port } = await sshServer(top);
    const fingerprint = (name) => keys.exec("ssh-keygen", "-lf", `${name}.pub`).stdout.toString().split(" ")[1];
    const head = (hostKey) => headAt(`${url}/repo`, { ssh: transportWith({ hostKey }) });
    expect(await head(fingerprint("host-ecdsa"))).toBe(HEAD);
    await expectFailure(head(fingerprint("stranger")), "AUTHENTICATION_FAILED", /has the key SHA256:.*, SHA256:/);
    const asked = [];
    expect(await head(async (found) => asked.push(found) > 0)).toBe(HEAD);
    expect(asked).toEqual([{ host: "127.0.0.1", port, key: publicKey("host"), fingerprint: fingerprint("host") }]);
    await expectFailure(
      head(() => "yes"),
      "AUTHENTICATION_FAILED",
    );
  });

  it("logs in with a passphrase, or through an agent", async () => {
    const { url } = await sshServer(top);
    const locked = transportWith({ privateKey: keys.read("locked"), passphrase: "open up" });
    expect(await headAt(`${url}/repo`, { ssh: locked })).toBe(HEAD);
    const agent = keys.file("agent");
    const running = spawn("ssh-agent", ["-D", "-a", agent]);
    onTestFinished(() => void running.kill());
    await once(running.stdout, "data");
    keys.exec("ssh-add", "user", { env: { SSH_AUTH_SOCK: agent } });
    expect(await headAt(`${url}/repo`, { ssh: transportWith({ privateKey: undefined, agent }) })).toBe(HEAD);
  });

  it("runs the server's programs from their own paths, and names one that is missing", async () => {
    const { url } = await sshServer(top);
    const own = scratch().write({ serve: '#!/bin/sh\nexec git upload-pack "$@"\n' });
    chmodSync(own.file("serve"), 0o755);
    expect(await headAt(`${url}/repo`, { ssh: transportWith({ uploadPack: own.file("serve") }) })).toBe(HEAD);
    const missing = transportWith({ uploadPack: own.file("missing") });
    await expectFailure(headAt(`${url}/repo`, { ssh: missing }), "REMOTE_ERROR", /missing/);
  });

  // sshd takes only the password of a real account, so this server is the package's own.
  it("gives a password to the host that the caller named, and not to a submodule's", async () => {
    const outer = top.init("outer").commit();
    const passwords = [];
    const server = new ssh2.Server({ hostKeys: [keys.read("host")] }, (connection) => {
      connection.on("error", () => {});
      connection.on("authentication", (login) => {
        if (login.method === "password") passwords.push(login.password);
        return login.password === "sesame" ? login.accept() : login.reject(["password"]);
      });
      connection.on("session", (accept) =>
        accept().on("exec", (start) => {
          const [channel, git] = [start(), spawn("git", ["upload-pack", outer.path])];
          channel.pipe(git.stdin);
          git.stdout.pipe(channel, { end: false });
          git.on("close", (status) => [channel.exit(status), channel.end()]);
        }),
      );
    });
    const listener = createServer((socket) => server.injectSocket(socket));
    await once(listener.listen(0, "127.0.0.1"), "listening");
    onTestFinished(() => void listener.close());
    const { port } = listener.address();
    // The same server under another name.
    outer.write({ ".gitmodules": `[submodule "s"]\npath = s\nurl = ssh://me@127.1:${port}/s\n` }).git("add", ".");
    outer.git("update-index", "--add", "--cacheinfo", `160000,${HEAD},s`);
    outer.git("commit", "-qm", "Add a submodule");
    const ssh = sshTransport({ hostKey: publicKey("host"), password: "sesame" });
    const repo = await open(`ssh://me@127.0.0.1:${port}/outer`, { ssh });
    expectSameTar(await tarOf(repo), outer.git("archive", "HEAD"));
    await expectFailure(archive(repo, { recurseSubmodules: true }), "AUTHENTICATION_FAILED", /refuses the login/);
    expect(passwords).toEqual(["sesame"]);
  });
});
