// Diff, merge and rebase, in each runtime.
import { copyFileSync } from "node:fs";
import { createContext, runInContext } from "node:vm";
import { beforeAll, expect, it } from "vitest";
import { inChromium } from "./browsers/engines.js";
import { bundle, program, user, workerd } from "./installed.js";

const MARKERS = "@@ -0,0 +1 @@\n+<<<<<<< HEAD\n@@ -1,0 +3,3 @@ M\n+=======\n+T\n+>>>>>>> topic\n";
const TOLD = ["merged", "conflicts", MARKERS, "conflicts", "done", "merged", "@@ -1 +1 @@\n-1\n+B\n", []];
const IN_MEMORY = "diffAndMerge(gitbale, new gitbale.MemoryFileSystem())";

beforeAll(() => copyFileSync(new URL("merge-job.js", import.meta.url), user.file("merge-job.js")));

function script(entry, last) {
  return `import * as gitbale from "${entry}"; import { diffAndMerge } from "./merge-job.js"; ${last}`;
}

it.each([
  ["Deno", [program("deno"), "run", "--no-prompt", "--allow-read", "--allow-env"]],
  ["Bun", [program("bun"), "--no-install"]],
])("merges in %s", (_, command) => {
  user.write({ "merging.js": script("gitbale/node", `console.log(JSON.stringify(await ${IN_MEMORY}));`) });
  const { stdout } = user.exec(...command, "merging.js", { env: { DENO_NO_UPDATE_CHECK: "1", DO_NOT_TRACK: "1" } });
  expect(JSON.parse(stdout)).toEqual(TOLD);
});

it("merges in workerd", async () => {
  const answer = `Response.json(await ${IN_MEMORY}.catch((error) => error.stack))`;
  const worker = await workerd(bundle(script("gitbale", `export default { fetch: async () => ${answer} };`)));
  const told = fetch(worker.url).then((response) => response.json());
  expect(await told.finally(worker.stop)).toEqual(TOLD);
});

it("merges with only the globals that writing takes", async () => {
  const context = createContext({ TextEncoder, TextDecoder, ReadableStream, setTimeout, setInterval, clearInterval });
  runInContext(bundle(script("gitbale", `globalThis.job = () => ${IN_MEMORY}.then(JSON.stringify);`), "iife"), context);
  expect(JSON.parse(await context.job())).toEqual(TOLD);
});

inChromium((browser) => {
  it("merges on OPFS", async () => {
    const last = `import { DirectoryHandleFileSystem } from "gitbale/web";
      globalThis.job = async () =>
        diffAndMerge(gitbale, new DirectoryHandleFileSystem(await navigator.storage.getDirectory()));`;
    const tab = await browser.openScript(bundle(script("gitbale", last)));
    expect(await tab.evaluate(() => globalThis.job())).toEqual(TOLD);
  });
});
