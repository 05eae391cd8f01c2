import { createHash } from "node:crypto";
import { beforeAll, expect, it } from "vitest";
import { filesIn } from "../hosts/fixture.js";
import { noise, scratch } from "../support/place.js";
import { inEachEngine } from "./browsers/engines.js";
import { openLibrary } from "./browsers/library-page.js";

let [place, expected] = [];
beforeAll(() => {
  // Deltas, which are compressed afresh: little to send to the page, and enough work to start a worker.
  const text = noise(4000).toString("hex").repeat(30);
  place = scratch()
    .init()
    .commit(Object.fromEntries(Array.from({ length: 40 }, (_, n) => [`file-${n}`, text + n])));
  place.git("gc", "-q");
  // The browsers' zone.
  const env = { GITBALE_PURE: "1", TZ: "America/Lima" };
  const zipOf = (flag) => place.bale("archive", "--format=zip", "--threads=1", flag, { env });
  const sum = (data) => createHash("sha256").update(data).digest("hex");
  expected = ["--mtime=@1700000000", "--reproducible"].map((flag) => sum(zipOf(flag)));
});

/** Runs in the page. */
async function zipWithWorkers(files) {
  const seen = { started: 0, answers: 0, live: 0 };
  globalThis.seen = seen;
  globalThis.Worker = class extends Worker {
    constructor(...args) {
      seen.started++;
      super(...args);
      seen.live++;
      this.addEventListener("message", () => seen.answers++);
    }
    terminate() {
      seen.live--;
      super.terminate();
    }
  };
  const fs = new gitbale.MemoryFileSystem(files.map(({ path, content }) => [`/${path}`, content]));
  const repo = await gitbale.openRepository("/", { fs, workers: web.webWorkers() });
  const sums = [];
  for (const options of [{ mtime: new Date(1_700_000_000_000) }, { reproducible: true }]) {
    const bytes = await (await gitbale.archive(repo, { threads: 3, ...options })).bytes();
    const sum = new Uint8Array(await crypto.subtle.digest("SHA-256", bytes));
    sums.push(Array.from(sum, (byte) => byte.toString(16).padStart(2, "0")).join(""));
  }
  return { sums, ...seen };
}

const storeOf = () => filesIn(place).filter(({ path }) => path.startsWith(".git/"));

inEachEngine((browser) => {
  it("gives one thread's bytes with Web Workers, which then end", async () => {
    const tab = await openLibrary(browser);
    const { sums, answers } = await tab.evaluate(zipWithWorkers, storeOf());
    expect(sums).toEqual(expected);
    expect(answers).toBeGreaterThan(0);
    await tab.until(() => globalThis.seen.live === 0);
  });

  it("gives them too under a policy that forbids workers", async () => {
    const tab = await openLibrary(browser, `add_header Content-Security-Policy "worker-src 'none'";`);
    const { sums, started, answers } = await tab.evaluate(zipWithWorkers, storeOf());
    expect({ sums, answers }).toEqual({ sums: expected, answers: 0 });
    expect(started).toBeGreaterThan(0);
  });
});
