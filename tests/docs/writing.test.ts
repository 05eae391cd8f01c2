import { readFileSync } from "node:fs";
import { expect, it } from "vitest";
import { ROOT, scratch } from "../support/place.js";
import { expectSound } from "../support/writing.js";

it("the samples in docs/writing.md run, and leave a repository that git accepts", () => {
  const samples = [...readFileSync(`${ROOT}docs/writing.md`, "utf8").matchAll(/^```js\r?\n(.*?)^```/gms)];
  const program = samples.map(([, code]) => code.replaceAll('"gitbale"', JSON.stringify(`${ROOT}dist/api/index.js`)));
  const report = "console.log(JSON.stringify([...fs.files()].map(([path, data]) => [path, [...data]])));";
  const place = scratch().write({ "samples.mjs": [...program, report].join("\n") });
  const files = JSON.parse(place.exec(process.execPath, "samples.mjs").stdout.toString());
  const app = place.write(Object.fromEntries(files.map(([path, data]) => [path, Buffer.from(data)]))).at("app");
  expectSound(app);
  expect(app.text("log", "--format=%s", "topic")).toBe("Replace the files\nSay hello");
  expect(app.text("ls-files")).toBe("docs/new.md\nrun.sh");
});
