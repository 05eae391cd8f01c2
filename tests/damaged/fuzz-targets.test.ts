import { readdirSync, readFileSync } from "node:fs";
import fc from "fast-check";
import { expect, it } from "vitest";
import { mutationsOf } from "../fuzz/mutation.js";
import { makeSeeds } from "../fuzz/seeds.js";
import { targets } from "../fuzz/targets.js";
import { lacks, slow } from "../support/tools.js";

const seeds = lacks("tar", "gzip") ? undefined : await makeSeeds();

it.skipIf(!seeds).each(Object.keys(targets))(
  "gives a sound value or a GitError for mutations of a valid %s",
  async (name) => {
    const property = fc.asyncProperty(mutationsOf(seeds[name]), async (input) => void (await targets[name](input)));
    await fc.assert(property, slow(name === "repository" ? 150 : 500));
  },
);

it.each(readdirSync("tests/fuzz/findings"))("stays safe on the kept input %s", async (file) => {
  const input = new Uint8Array(readFileSync(`tests/fuzz/findings/${file}`));
  await expect((async () => targets[file.split(".")[0]](input))()).resolves.toBeUndefined();
});
