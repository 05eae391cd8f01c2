// Runs a script of programs/ in a page of a new Chromium, which can reach nothing but loopback.
import { spawn } from "node:child_process";
import { once } from "node:events";
import { mkdtempSync, readdirSync, readFileSync, rmSync, statSync } from "node:fs";
import { writeFile } from "node:fs/promises";
import { createServer, type IncomingMessage } from "node:http";
import type { AddressInfo } from "node:net";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { json } from "node:stream/consumers";
import { gitDirOf, ROOT } from "./measure.js";

const FLAGS = [
  "--headless",
  "--no-sandbox",
  "--disable-gpu",
  "--no-first-run",
  "--no-proxy-server",
  "--disable-background-networking",
  "--disable-component-update",
  "--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1",
];
/** A browser that has just started is busy with itself. */
const SETTLING_MILLISECONDS = 1500;

export interface PageFiles {
  /** Its git directory is listed at /files and served under /repo/. */
  readonly repository?: string;
  /** Takes what is posted to /output. */
  readonly output?: string;
}

/** Gives what the script's default export returns. `CHROMIUM` names another program than `chromium`. */
export async function runPage<T>(script: string, files: PageFiles = {}): Promise<T> {
  const served = servedFiles(files);
  const server = createServer(async (request, response) => {
    if (request.url?.endsWith(".js")) response.setHeader("Content-Type", "text/javascript");
    if (request.url === "/result") server.emit("result", await json(request));
    response.end(request.url === "/" ? pageFor(script) : await answer(request, served, files));
  });
  await once(server.listen(0, "127.0.0.1"), "listening");
  const url = `http://127.0.0.1:${(server.address() as AddressInfo).port}/`;
  const profile = mkdtempSync(join(tmpdir(), "gitbale-bench-profile-"));
  const browser = spawn(process.env.CHROMIUM ?? "chromium", [...FLAGS, `--user-data-dir=${profile}`, url], {
    stdio: ["ignore", "ignore", "pipe"],
  });
  // Its helpers write to the profile after it has exited. They share this pipe, which closes with the last of them.
  browser.stderr.resume();
  const ended = once(browser, "close").then(() => [{ error: "Chromium ended early." }]);
  try {
    const [{ value, error }] = await Promise.race([once(server, "result"), ended]);
    if (error) throw new Error(`${script} failed: ${error}`);
    return value;
  } finally {
    browser.kill();
    server.close().closeAllConnections();
    await ended.finally(() => rmSync(profile, { recursive: true, force: true, maxRetries: 10 }));
  }
}

function pageFor(script: string): string {
  return `<!doctype html><script type="module">
    await new Promise((resolve) => setTimeout(resolve, ${SETTLING_MILLISECONDS}));
    const result = await import("/programs/${script}.js")
      .then((module) => module.default())
      .then((value) => ({ value }), (error) => ({ error: String(error.stack ?? error) }));
    fetch("/result", { method: "POST", body: JSON.stringify(result) });
  </script>`;
}

/** The file behind each path that the page may ask for. */
function servedFiles({ repository }: PageFiles): Map<string, string> {
  const folders = { dist: `${ROOT}dist`, programs: `${ROOT}bench/programs`, repo: repository && gitDirOf(repository) };
  const served = new Map<string, string>();
  for (const [name, folder] of Object.entries(folders)) {
    if (!folder) continue;
    for (const path of readdirSync(folder, { recursive: true, encoding: "utf8" }))
      if (statSync(join(folder, path)).isFile()) served.set(`/${name}/${path}`, join(folder, path));
  }
  return served;
}

async function answer(
  request: IncomingMessage,
  served: ReadonlyMap<string, string>,
  { output }: PageFiles,
): Promise<string | Uint8Array | undefined> {
  const path = decodeURIComponent(request.url ?? "");
  if (path === "/files")
    return JSON.stringify([...served.keys()].flatMap((name) => name.match(/(?<=^\/repo\/).*/) ?? []));
  if (path === "/output" && output) await writeFile(output, request);
  const file = served.get(path);
  return file && readFileSync(file);
}
