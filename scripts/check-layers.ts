import { readdirSync, readFileSync } from "node:fs";
import { SOURCE_FOLDERS, violations } from "./layers.js";

const paths = SOURCE_FOLDERS.flatMap((folder) =>
  readdirSync(folder, { recursive: true, encoding: "utf8" }).map((name) => `${folder}/${name.replaceAll("\\", "/")}`),
).filter((path) => /\.c?ts$/.test(path));
const found = paths.flatMap((path) => violations(path, readFileSync(path, "utf8")));
console.log(found.length > 0 ? found.join("\n") : `The imports of ${paths.length} files keep to the layers.`);
process.exitCode = found.length > 0 ? 1 : 0;
