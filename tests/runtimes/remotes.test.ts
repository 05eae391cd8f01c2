// Archives from a URL, in each runtime, against git's own server.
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
import { inEachEngine } from "./browsers/engines.js";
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
async function checkArchives(run) {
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
    tar(`${modern.url}/large`, "large", "HEAD"),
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
  bundle(`import * as gitbale from "gitbale"; import { archiveEach } from "./remote-job.js"; ${last}`);

const DENO_FLAGS = ["run", "--no-prompt", "--allow-net=127.0.0.1", "--allow-read", "--allow-write", "--allow-env"];
const RUNTIMES = {
  Node: (jobs) => asProgram(jobs, process.execPath),
  Deno: (jobs) => asProgram(jobs, program("deno"), ...DENO_FLAGS),
  Bun: (jobs) => asProgram(jobs, program("bun"), "--no-install"),
  async workerd(jobs) {
    const answer = `Response.json(await archiveEach(gitbale, ${JSON.stringify(jobs)}))`;
    const worker = await workerd(portable(`export default { fetch: async () => ${answer} };`));
    return fetch(worker.url)
      .then((response) => response.json())
      .finally(worker.stop);
  },
};

it.each(Object.keys(RUNTIMES))("gives the bytes of a local archive in %s", (name) => checkArchives(RUNTIMES[name]));

inEachEngine((browser) => {
  it("gives the bytes of a local archive, from another origin", async () => {
    const tab = await browser.openScript(portable("globalThis.run = (jobs) => archiveEach(gitbale, jobs);"));
    await checkArchives((jobs) => tab.evaluate((all) => globalThis.run(all), jobs));
  });
});
