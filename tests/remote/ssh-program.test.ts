// How the ssh program is chosen and called. Scripts stand in for it, so nothing is connected to; tests/ssh has real servers.
import { chmodSync, existsSync } from "node:fs";
import { describe, expect, it } from "vitest";
import { listRemote as listAnywhere } from "../../api/index.js";
import { listRemote } from "../../api/node.js";
import { expectFailure, scratch } from "../support/place.js";

function fake(name, script) {
  const place = scratch().write({ [name]: `#!/bin/sh\ncd "$(dirname "$0")"\n${script}\n` });
  chmodSync(place.file(name), 0o755);
  return { place, program: place.file(name), env: { ...place.env, GIT_SSH: place.file(name) } };
}
const RECORD = 'printf "%s\\n" "$@" "$GIT_PROTOCOL" >>calls; test "$1" = -G && exit $PROBE; exit 1';

async function expectCallOfGit(name, url, more = {}) {
  const [mine, theirs] = [fake(name, RECORD), fake(name, RECORD)];
  const own = ({ env, program }) => ({ ...env, ...(typeof more === "function" ? more(program) : more) });
  await expectFailure(listRemote(url, { env: own(mine) }), "REMOTE_ERROR", /hung up with status 1/);
  theirs.place.git("ls-remote", url, { env: own(theirs), check: false });
  expect(mine.place.read("calls").toString()).toBe(theirs.place.read("calls").toString());
}

describe("calls the program as git does", () => {
  it.each([
    "host.invalid:repo",
    "me@host.invalid:/srv/it's a repo!",
    "host.invalid:/~me/repo",
    "host.invalid:a%20b",
    "[::1]:repo",
    "me@[::1]:repo",
    "[host.invalid:22]:repo",
    "[me@host.invalid:22]:repo",
    "ssh://host.invalid/a%20b",
    "ssh://host.invalid:/repo",
    "git+ssh://me@mail@host.invalid:2222/~me/repo",
    "ssh://me@[::1]:2222/repo",
    "ssh://[me@::1]/repo",
    "ssh://::1/repo",
  ])("for %s", (url) => expectCallOfGit("ssh", url));

  it.each([
    ["plink.exe", {}],
    ["TortoisePlink", {}],
    ["wrapper", { PROBE: "0" }],
    ["wrapper", { GIT_SSH_VARIANT: "putty" }],
    ["plink", (program) => ({ GIT_SSH_COMMAND: `'${program}' -v "a b" $HOME_NOT_SET` })],
  ])("for the variant %s, case %#", (name, env) => expectCallOfGit(name, "ssh://me@host.invalid:2222/repo", env));

  it("for an unknown program, which takes no port", async () => {
    await expectCallOfGit("wrapper", "host.invalid:repo", { PROBE: "1" });
    const env = { ...fake("wrapper", RECORD).env, PROBE: "1" };
    await expectFailure(listRemote("ssh://host.invalid:22/repo", { env }), "UNSUPPORTED", /port/);
  });
});

it.each([
  ["-oProxyCommand=x:repo", "UNSAFE_URL"],
  ["ssh://%2doProxyCommand=x/repo", "UNSAFE_URL"],
  ["ssh://-me@host.invalid/repo", "UNSAFE_URL"],
  ["me@-host.invalid:repo", "UNSAFE_URL"],
  ["[-host.invalid]:repo", "UNSAFE_URL"],
  ["host.invalid:--help", "UNSAFE_URL"],
  ["ssh://`id`.invalid/repo", "UNSAFE_URL"],
  ["ssh://a;b@host.invalid/repo", "UNSAFE_URL"],
  ["ssh://host.invalid/a%00", "UNSAFE_URL"],
  ["ssh://me:secret@host.invalid/repo", "INVALID_ARGUMENT"],
  ["ssh://host.invalid", "INVALID_ARGUMENT"],
  ["ssh:///repo", "INVALID_ARGUMENT"],
  ["ssh://host.invalid:70000/repo", "INVALID_ARGUMENT"],
])("refuses %s before it runs anything", async (url, code) => {
  const { place, env } = fake("ssh", RECORD);
  await expectFailure(listRemote(url, { env }), code, /^(?!.*secret)/);
  expect(existsSync(place.file("calls"))).toBe(false);
});

it("takes the caller's program over the environment's, and never that of the config", async () => {
  const [chosen, other] = [fake("ssh", "echo chosen >&2"), fake("ssh", "echo other >&2")];
  await expectFailure(
    listRemote("host.invalid:a", { env: other.env, ssh: [chosen.program] }),
    "REMOTE_ERROR",
    /chosen/,
  );
  const options = { env: chosen.env, config: { "core.sshCommand": other.program } };
  await expectFailure(listRemote("host.invalid:a", options), "REMOTE_ERROR", /chosen/);
});

it("says why there is no program to run", async () => {
  await expectFailure(
    listRemote("host.invalid:a", { ssh: [scratch().file("ssh")] }),
    "IO_ERROR",
    /cannot run .*ENOENT/,
  );
  await expectFailure(listAnywhere("host.invalid:a"), "UNSUPPORTED", /no ssh program/);
  await expectFailure(listRemote("host.invalid:a", { ssh: {} }), "INVALID_ARGUMENT", /ssh must be/);
});

it("gives the end of stderr, escaped", async () => {
  const { env } = fake("ssh", "awk 'BEGIN { while (n++ < 5000) print n }' >&2; printf '\\033[2Jgo away' >&2; exit 3");
  await expectFailure(listRemote("host.invalid:a", { env }), "REMOTE_ERROR", /^.{900,1100} 5000 \\x1b\[2Jgo away$/);
});

describe("a silent program", () => {
  const isRunning = (place) => place.exec("sh", "-c", "kill -0 $(cat pid)", { check: false }).status === 0;

  it("is ended after the timeout", async () => {
    const { place, env } = fake("ssh", "echo $$ >pid; trap '' TERM; printf 00; exec sleep 100");
    await expectFailure(listRemote("host.invalid:a", { env, timeout: 300, retries: 0 }), "IO_ERROR", /no answer/);
    expect(isRunning(place)).toBe(false);
  });

  it("is waited for while it may be asking a person, until an abort", async () => {
    const { place, env } = fake("ssh", "echo $$ >pid; sleep 0.1; echo waiting >&2; exec sleep 100");
    const control = new AbortController();
    const onProgress = ({ message }) => control.abort(new Error(message));
    const options = { env: { ...env, SSH_ASKPASS_REQUIRE: "force" }, timeout: 1, signal: control.signal, onProgress };
    await expect(listRemote("host.invalid:a", options)).rejects.toThrow(/^waiting$/);
    expect(isRunning(place)).toBe(false);
  });
});
