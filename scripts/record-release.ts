// Records what a built package promises, for tests/compatibility: this checkout, or the one in the folder given.
import { existsSync, mkdirSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { writeFiles } from "./build/declarations.js";
import { writeSamples } from "./release/samples.js";
import { readDeclarations, readSurface } from "./release/surface.js";

const RELEASED = "tests/compatibility/released";
const root = process.argv[2] ?? ".";
const { version } = JSON.parse(readFileSync(`${root}/package.json`, "utf8"));
const samples = `${RELEASED}/samples/${version}`;
if (existsSync(samples)) {
  console.error(`${version} is recorded already, in ${samples}; give package.json the new version first`);
  process.exit(1);
}

const surface = await readSurface(root);
mkdirSync(samples, { recursive: true });
await writeSamples(root, samples);
rmSync(`${RELEASED}/types`, { recursive: true, force: true });
writeFiles(`${RELEASED}/types`, readDeclarations(root));
writeFileSync(`${RELEASED}/surface.json`, `${JSON.stringify(surface, null, 2)}\n`);
console.log(`Recorded ${version} in ${RELEASED}.`);
