// Archiving from a URL, cloning and pushing, in each runtime, against git's own server.
import { execFile } from "node:child_process";
import { createHash } from "node:crypto";
import { copyFileSync } from "node:fs";
import { promisify } from "node:util";
import { gzipSync } from "node:zlib";
import { beforeAll, expect, it } from "vitest";
import { archive } from "../../api/node.js";
import { wantsLogin } from "../remote/sample.js";
import { gitServer } from "../support/git-server.js";
import { noise, scratch } from "../support/place.js";
import { project } from "../support/samples.js";
import { inChromium } from "./browsers/engines.js";
import { withCors } from "./cors.js";
import { bundle, program, user, workerd } from "./installed.js";

const sum = (data) => createHash("sha256").update(data).digest("hex");
const PATHS = ["docs", "src/main.txt"];

let www = null;
beforeAll(() => {
  www = scratch();
  www.exec("cp", "-a", project().path, "sha1");
  www.exec("cp", "-a", project("--object-format=sha256").path, "sha256");
  // More than `gitbale/node` keeps in memory.
  www.init("large").commit({ "noise.bin": noise(4.5 * 2 ** 20) });
  copyFileSync(new URL("remote-job.js", import.meta.url), user.file("remote-job.js"));
});

/** A server that redirects, wants a login, compresses, and breaks off its first pack. */
function awkward() {
  let hasCut = false;
  return async (request, backend) => {
    if (request.path.startsWith("/old/"))
      return { status: 301, headers: { Location: `/sha1/info/refs?${request.query}` } };
    const answer = wantsLogin("me:secret")(request) ?? (await backend(request));
    if (!answer.body) return answer;
    if (hasCut || !answer.body.includes("PACK"))
      return { ...answer, headers: { ...answer.headers, "Content-Encoding": "gzip" }, body: gzipSync(answer.body) };
    hasCut = true;
    return { ...answer, cutAt: 1000 };
  };
}

/** `run(jobs)` is `archiveEach` in some runtime. */
async function checkArchives(run, { spills = false } = {}) {
  const modern = await gitServer(www, { quirk: withCors() });
  const old = await gitServer(www, { version: 0, filters: false, quirk: withCors() });
  const guarded = await gitServer(www, { quirk: withCors(awkward()) });
  const local = await www.at("sha1").open();
  const tar = (url, name, rev, paths = []) => ({
    url,
    options: { format: "tar", rev, paths },
    expected: sum(www.at(name).git("archive", rev, ...paths)),
  });
  const zip = async (url, given) => {
    const options = { reproducible: true, ...given };
    return { url, options, expected: sum(await (await archive(local, options)).bytes()) };
  };
  const jobs = [
    tar(`${modern.url}/sha1`, "sha1", "HEAD"),
    tar(`${modern.url}/sha1`, "sha1", "v1.0", PATHS),
    await zip(`${modern.url}/sha1`, {}),
    await zip(`${modern.url}/sha1`, { rev: "HEAD~2", paths: PATHS }),
    tar(`${modern.url}/sha256`, "sha256", "HEAD", PATHS),
    ...(spills ? [tar(`${modern.url}/large`, "large", "HEAD")] : []),
    tar(`${old.url}/sha1`, "sha1", "HEAD"),
    tar(`${old.url}/sha1`, "sha1", "v1.0", PATHS),
    tar(`${guarded.url.replace("//", "//me:secret@")}/old`, "sha1", "HEAD"),
    { url: `${guarded.url}/sha1`, expected: "AUTHENTICATION_FAILED" },
    { url: `${modern.url}/nothing`, expected: "NOT_A_REPOSITORY" },
  ];
  expect(await run(jobs)).toEqual(jobs.map(({ expected }) => expected));
}

/** Not through `Place.exec`, which would hold up the servers in this process. */
async function asProgram(jobs, file, ...flags) {
  user.write({
    "from-url.js": `import * as gitbale from "gitbale/node";
      import { archiveEach } from "./remote-job.js";
      console.log(JSON.stringify(await archiveEach(gitbale, ${JSON.stringify(jobs)})));`,
  });
  const env = { ...user.env, PATH: process.env.PATH, DENO_NO_UPDATE_CHECK: "1", DO_NOT_TRACK: "1" };
  const { stdout } = await promisify(execFile)(file, [...flags, "from-url.js"], { cwd: user.path, env });
  return JSON.parse(stdout);
}

const portable = (last) =>
  bundle(`import * as gitbale from "gitbale";
    import { DirectoryHandleFileSystem } from "gitbale/web";
    import { archiveEach, cloneAndPush } from "./remote-job.js";
    ${last}`);

/** What `call` gives in workerd. */
async function inWorkerd(call) {
  const answer = `Response.json(await ${call}.catch((error) => error.stack))`;
  const worker = await workerd(portable(`export default { fetch: async () => ${answer} };`));
  return fetch(worker.url)
    .then((response) => response.json())
    .finally(worker.stop);
}

/** `run(job)` is `cloneAndPush` in some runtime. */
async function checkPush(run, { version, depth, size }) {
  const served = scratch();
  served.git("clone", "-q", "--bare", www.file("sha1"), "origin.git");
  const origin = served.at("origin.git");
  const oldId = origin.text("rev-parse", "main");
  const server = await gitServer(served, { version, quirk: withCors(wantsLogin("me:secret")) });
  const result = await run({ url: `${server.url.replace("//", "//me:secret@")}/origin.git`, depth, size });

  const id = origin.text("rev-parse", "main");
  expect(result).toEqual({
    id,
    tracked: id,
    pushed: [{ name: "refs/heads/main", oldId, newId: id, status: "fast-forward" }],
    randomSum: sum(origin.git("show", "main:random.bin")),
  });
  expect(origin.text("fsck", "--strict", "--full")).toBe("");
  expect(origin.text("log", "-1", "--format=%P %an: %s")).toBe(`${oldId} Example: Add more`);
  // The link and the executable are as they were, also where the file system has neither.
  expect(origin.text("diff", "--name-status", oldId, id)).toBe("M\tREADME.md\nA\trandom.bin");
  expect(origin.text("show", "main:README.md")).toBe("# Sample\nMore");
}

const PUSHES = [
  { version: 2, size: 1_100_000 },
  { version: 0, depth: 1, size: 100 },
];
const DENO_FLAGS = ["run", "--no-prompt", "--allow-net=127.0.0.1", "--allow-read", "--allow-write", "--allow-env"];

it.each([
  ["Node", [process.execPath]],
  ["Deno", [program("deno"), ...DENO_FLAGS]],
  ["Bun", [program("bun"), "--no-install"]],
])("gives the bytes of a local archive in %s", (_, command) =>
  checkArchives((jobs) => asProgram(jobs, ...command), { spills: true }),
);

it("gives the bytes of a local archive in workerd", () =>
  checkArchives((jobs) => inWorkerd(`archiveEach(gitbale, ${JSON.stringify(jobs)})`)));

it.each(PUSHES)("clones, commits and pushes in workerd's memory: %j", (kind) =>
  checkPush((job) => inWorkerd(`cloneAndPush(gitbale, new gitbale.MemoryFileSystem(), ${JSON.stringify(job)})`), kind),
);

inChromium((browser) => {
  const open = () =>
    browser.openScript(
      portable(`globalThis.archiveAll = (jobs) => archiveEach(gitbale, jobs);
        globalThis.push = async (job) =>
          cloneAndPush(gitbale, new DirectoryHandleFileSystem(await navigator.storage.getDirectory()), job);`),
    );

  it("gives the bytes of a local archive, from another origin", async () => {
    const tab = await open();
    await checkArchives((jobs) => tab.evaluate((all) => globalThis.archiveAll(all), jobs));
  });

  it.each(PUSHES)("clones, commits and pushes on OPFS: %j", async (kind) => {
    const tab = await open();
    await checkPush((job) => tab.evaluate((one) => globalThis.push(one), job), kind);
  });
});
