import { existsSync, readdirSync, readFileSync } from "node:fs";
import { SOURCE_FOLDERS, shapeViolations, violations } from "./layers.js";

const paths = SOURCE_FOLDERS.filter(existsSync)
  .flatMap((folder) =>
    readdirSync(folder, { recursive: true, encoding: "utf8" }).map((name) => `${folder}/${name.replaceAll("\\", "/")}`),
  )
  .filter((path) => /\.c?ts$/.test(path));
const sources = new Map(paths.map((path) => [path, readFileSync(path, "utf8")]));
const found = [...[...sources].flatMap(([path, source]) => violations(path, source)), ...shapeViolations(sources)];
console.log(found.length > 0 ? found.join("\n") : `${paths.length} files keep to the layers, with no circle.`);
process.exitCode = found.length > 0 ? 1 : 0;
