import { spawn } from "node:child_process";
import { once } from "node:events";
import { readdirSync } from "node:fs";
import { buffer } from "node:stream/consumers";
import { expect, it } from "vitest";
import { gitServer } from "../support/git-server.js";
import { COMMAND, scratch } from "../support/place.js";
import { project } from "../support/samples.js";

const served = project();

/** It must not block, since the server runs in this process. */
function start(place, ...args) {
  const child = spawn(process.execPath, [COMMAND, ...args], { cwd: place.path, env: place.env });
  const ended = Promise.all([buffer(child.stdout), buffer(child.stderr), once(child, "exit")]);
  return {
    child,
    done: ended.then(([stdout, stderr, [status, signal]]) => ({ stdout, stderr: `${stderr}`, status, signal })),
  };
}

it("archives and verifies from a URL, outside any repository", async () => {
  const [place, remote] = [scratch(), `--remote=${(await gitServer(served.at(".."))).url}/repo`];
  expect(await start(place, "archive", remote, "-o", "a.tar", "v1.0").done).toMatchObject({ status: 0, stderr: "" });
  expect(place.read("a.tar").equals(served.git("archive", "v1.0"))).toBe(true);
  expect(`${(await start(place, "verify", remote, "a.tar").done).stdout}`).toMatch(/^a\.tar matches .*as recorded/);
});

it("takes a relative path from the root of the working tree, as git does", () => {
  const place = served.copy();
  place.git("config", "remote.here.url", ".");
  for (const remote of ["--remote=.", "--remote=here"])
    expect(
      place
        .at("src")
        .bale("archive", remote, "HEAD")
        .equals(place.at("src").git("archive", remote, "HEAD")),
    ).toBe(true);
});

it.each([
  ["--symref", "."],
  ["--tags", "--refs", "."],
  [".", "v1.0", "t?pic/*", "[m]ain"],
  [".", "v1.0^{}"],
  [".", "v[[:digit:]].*", "[z-a]"],
])("lists refs as git ls-remote %s %s does", (...args) =>
  expect(`${served.bale("ls-remote", ...args)}`).toBe(`${served.git("ls-remote", ...args)}`),
);

it("downloads into a folder named after the source", () => {
  const place = scratch();
  for (const ending of ["#v1.0", "#main:src/deep"]) place.bale("download", served.path + ending);
  expect([readdirSync(place.path), `${place.read("deep/er/x.c")}`]).toEqual([["deep", "repo"], "int x;\n"]);
});

it("names the folder as a URL means it, not as it spells it", () => {
  const place = scratch();
  place.bale("download", `file://${served.path.replace(/repo$/, "r%65po")}`);
  expect(readdirSync(place.path)).toEqual(["repo"]);
});

it("leaves nothing behind when a download is interrupted", async () => {
  const place = scratch();
  const quirk = async (request, backend) => {
    if (!request.body.includes("want ")) return undefined;
    const { body, ...answer } = await backend(request);
    async function* interrupted() {
      yield body.subarray(0, 100_000);
      running.child.kill("SIGINT");
      await running.done;
    }
    return { ...answer, body: interrupted() };
  };
  const running = start(
    place,
    "download",
    "--cache=cache",
    `${(await gitServer(served.at(".."), { quirk })).url}/repo`,
    "app",
  );
  expect((await running.done).signal).toBe("SIGINT");
  const left = readdirSync(place.path, { recursive: true });
  expect(left.filter((path) => !path.startsWith("cache") || path.includes("tmp_"))).toEqual([]);
});

it("leaves a password out of the pipe that verify suggests", async () => {
  const url = `${(await gitServer(served.at(".."))).url}/repo`.replace("//", "//me:secret@");
  const place = scratch().write({ "a.xz": Buffer.from("\xfd7zXZ\0", "latin1") });
  const { stderr } = await start(place, "verify", `--remote=${url}`, "a.xz", "v1.0").done;
  expect(stderr).toContain("| gitbale verify --remote=<source> - v1.0\n");
});
