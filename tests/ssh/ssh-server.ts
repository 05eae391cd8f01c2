// OpenSSH's own server on loopback, with throwaway keys. One is started for each connection, so no daemon is left.
import { spawn } from "node:child_process";
import { once } from "node:events";
import { mkdirSync } from "node:fs";
import { createServer } from "node:net";
import { userInfo } from "node:os";
import { onTestFinished } from "vitest";
import { sshTransport } from "../../api/ssh.js";
import { scratch } from "../support/place.js";

export const USER = userInfo().username;
export const CLIENTS = ["ssh", "ssh2"];

export const keys = scratch();
for (const [name, type, passphrase = ""] of [
  ["host", "ed25519"],
  ["host-ecdsa", "ecdsa"],
  ["user", "ed25519"],
  ["locked", "ed25519", "open up"],
  ["stranger", "ed25519"],
])
  keys.exec("ssh-keygen", "-q", "-a", "1", "-t", type, "-N", passphrase, "-C", "", "-f", name);
export const publicKey = (name) => keys.read(`${name}.pub`).toString().trim();
keys.write({
  authorized: `${publicKey("user")}\n${publicKey("locked")}\n`,
  known: `test-server ${publicKey("host")}\n`,
  unknown: `test-server ${publicKey("stranger")}\n`,
});
// As root, sshd wants the folder that its service would have made.
if (process.getuid() === 0) mkdirSync("/run/sshd", { recursive: true });

/** The system's client, cut off from the user's own keys and config. */
export function sshCommand({ key = "user", known = "known" } = {}) {
  const settings = [
    "BatchMode=yes",
    "IdentitiesOnly=yes",
    "IdentityAgent=none",
    "HostKeyAlias=test-server",
    "StrictHostKeyChecking=yes",
    "UpdateHostKeys=no",
    `UserKnownHostsFile=${keys.file(known)}`,
  ];
  return ["ssh", "-F", "none", "-i", keys.file(key), ...settings.flatMap((setting) => ["-o", setting])];
}

export const transportWith = (options = {}) =>
  sshTransport({ hostKey: publicKey("host"), privateKey: keys.read("user"), ...options });

/**
 * Serves the repositories under `place` until the test ends, like `gitServer`. `options` are those that a call needs,
 * `env` is what git needs, and `cutAt` breaks each connection after so many bytes from the server.
 */
export async function sshServer(place, { version = 2, filters = true, config = {}, client = "ssh", ...more } = {}) {
  const settings = Object.entries({
    "uploadpack.allowFilter": filters,
    "uploadpack.allowAnySHA1InWant": filters,
    ...config,
  });
  const env = {
    ...place.env,
    PATH: `${place.file("bin")}:${process.env.PATH}`,
    GIT_CONFIG_COUNT: settings.length,
    ...Object.fromEntries(settings.map(([key], n) => [`GIT_CONFIG_KEY_${n}`, key])),
    ...Object.fromEntries(settings.map(([, value], n) => [`GIT_CONFIG_VALUE_${n}`, value])),
  };
  const lines = [
    ...["host", "host-ecdsa"].map((name) => `HostKey ${keys.file(name)}`),
    `AuthorizedKeysFile ${keys.file("authorized")}`,
    "AuthenticationMethods publickey",
    "KexAlgorithms curve25519-sha256",
    "StrictModes no",
    "PermitUserRC no",
    "DisableForwarding yes",
    "LogLevel QUIET",
    `SetEnv ${Object.entries(env).reduce((all, [name, value]) => `${all} "${name}=${value}"`, "")}`,
    version === 2 ? "AcceptEnv GIT_PROTOCOL" : "",
  ];
  const file = scratch()
    .write({ config: `${lines.join("\n")}\n` })
    .file("config");
  const seen = { sent: 0, received: 0, connections: 0, open: new Set(), cutAt: more.cutAt };
  const server = createServer({ noDelay: true }, (socket) => {
    const sshd = spawn("/usr/sbin/sshd", ["-i", "-f", file], { stdio: ["pipe", "pipe", "ignore"] });
    let sent = 0;
    seen.connections++;
    seen.open.add(socket);
    for (const stream of [socket, sshd.stdin]) stream.on("error", () => {});
    socket.on("data", ({ length }) => (seen.received += length)).pipe(sshd.stdin);
    sshd.stdout.on("data", ({ length }) => {
      seen.sent += length;
      sent += length;
      if (sent > seen.cutAt) socket.destroy();
    });
    sshd.stdout.pipe(socket);
    socket.on("close", () => {
      seen.open.delete(socket);
      for (const stream of [sshd.stdin, sshd.stdout]) stream.destroy();
    });
  });
  await once(server.listen(0, "127.0.0.1"), "listening");
  onTestFinished(() => {
    server.close();
    for (const socket of seen.open) socket.destroy();
  });
  const { port } = server.address();
  return Object.assign(seen, {
    port,
    url: `ssh://${USER}@127.0.0.1:${port}${place.path}`,
    options: { ssh: client === "ssh" ? sshCommand() : transportWith() },
    env: { GIT_SSH_COMMAND: sshCommand().join(" ") },
  });
}
