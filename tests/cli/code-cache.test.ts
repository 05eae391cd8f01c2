import { mkdirSync, rmSync } from "node:fs";
import { join } from "node:path";
import { expect, it } from "vitest";
import { expectSameTar } from "../support/compare.js";
import { ROOT, scratch } from "../support/place.js";

const JOB = [`--git-dir=${join(ROOT, "testrepos/sample.git")}`, "archive", "--format=tar", "HEAD"];

function installed() {
  const place = scratch();
  place.exec("cp", ...["gitbale.cjs", "command.cjs", "command.cache"].map((name) => join(ROOT, "dist", name)), ".");
  return place;
}

/** Starts the command after `prelude`, and tells what V8 was handed and what it made of that. */
function cacheUse(place, prelude = "", flags = [], env = {}) {
  place.write({
    "watch.cjs": `${prelude};
      const vm = require("node:vm");
      vm.Script = class extends vm.Script {
        constructor(source, options) {
          super(source, options);
          console.error(!options.cachedData ? "withheld" : this.cachedDataRejected ? "rejected" : "used");
        }
      };
      require("./gitbale.cjs");`,
  });
  const { stdout, stderr } = place.exec(process.execPath, ...flags, "watch.cjs", ...JOB, { env });
  expectSameTar(stdout, place.git(...JOB));
  return stderr.trim();
}

it("uses the cache on the Node that built it", () => {
  expect(cacheUse(installed())).toBe("used");
});

it.each([
  ["empty", () => ""],
  ["cut short", (bytes) => bytes.subarray(0, bytes.length >> 1)],
  ["wrong in one bit", (bytes) => bytes.map((byte, at) => (at === 5000 ? byte ^ 1 : byte))],
])("runs without a cache that is %s", (_, damage) => {
  const place = installed();
  expect(cacheUse(place.write({ "command.cache": damage(place.read("command.cache")) }))).toBe("withheld");
});

it("runs when the cache is missing or cannot be read", () => {
  const place = installed();
  rmSync(place.file("command.cache"));
  expect(cacheUse(place)).toBe("withheld");
  mkdirSync(place.file("command.cache"));
  expect(cacheUse(place)).toBe("withheld");
});

it("runs a script that was edited to the same length, not its old code", () => {
  const place = installed();
  place.write({ "command.cjs": place.read("command.cjs").toString().replace("into object ids", "INTO OBJECT IDS") });
  expect(place.exec(process.execPath, "gitbale.cjs", "--help").stdout.toString()).toContain("INTO OBJECT IDS");
});

it.each([
  ["version", 'Object.defineProperty(process.versions, "node", { value: "20.0.0" })'],
  ["processor", 'Object.defineProperty(process, "arch", { value: "other" })'],
  ["build", "process.execPath = __filename"],
])("keeps the cache from a Node of another %s", (_, prelude) => {
  expect(cacheUse(installed(), prelude)).toBe("withheld");
});

it("keeps the cache from a Node that was given flags", () => {
  expect(cacheUse(installed(), "", ["--no-opt"])).toBe("withheld");
  expect(cacheUse(installed(), "", [], { NODE_OPTIONS: "--max-old-space-size=500" })).toBe("withheld");
});
