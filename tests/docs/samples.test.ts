import { existsSync, mkdirSync, readdirSync, readFileSync, symlinkSync } from "node:fs";
import { dirname, join } from "node:path";
import { transformSync } from "esbuild";
import { expect, it } from "vitest";
import { COMMAND, ROOT, scratch } from "../support/place.js";
import { lacks } from "../support/tools.js";

const PAGES = [
  "README.md",
  ...readdirSync(`${ROOT}docs`)
    .filter((name) => name.endsWith(".md"))
    .map((name) => `docs/${name}`),
];
const textOf = (page) => readFileSync(ROOT + page, "utf8").replaceAll("\r\n", "\n");
const blocksOf = (page, language) =>
  Array.from(textOf(page).matchAll(new RegExp(`^\`\`\`${language}\\n(.*?)^\`\`\``, "gms")), ([, code]) => code);

/** A checkout of the sample repository, below a folder in which gitbale is installed. */
function sampleCheckout() {
  const place = scratch();
  mkdirSync(place.file("node_modules"));
  symlinkSync(ROOT, place.file("node_modules/gitbale"));
  place.git("clone", "-q", `${ROOT}testrepos/sample.bundle`, "app");
  return place.at("app");
}

const samples = [
  "README.md",
  "docs/library.md",
  "docs/diff.md",
  "docs/merging.md",
  "docs/branches.md",
  "docs/security.md",
  "docs/parsers.md",
].flatMap((page) => blocksOf(page, "ts").map((code, n) => [page, n + 1, code]));

it.each(samples)("%s, sample %i, prints what its comments say", (_page, _n, code) => {
  const place = sampleCheckout().write({ "../sample.mjs": transformSync(code, { loader: "ts" }).code });
  const said = Array.from(code.matchAll(/console\.log\(.*\); \/\/ (.*)/g), ([, line]) => `${line}\n`);
  expect(said.length).toBeGreaterThan(0);
  expect(place.exec(process.execPath, "../sample.mjs").stdout.toString()).toBe(said.join(""));
});

it.skipIf(lacks("bash"))("the README's commands run", () => {
  const place = sampleCheckout();
  for (const name of ["dist", "testrepos"]) symlinkSync(ROOT + name, place.file(name));
  const [first, ...others] = blocksOf("README.md", "sh");
  const script = [`gitbale() { node "${COMMAND}" "$@"; }`, first.split("\n")[0].replace("npm ci && ", ""), ...others]
    .join("\n")
    .replaceAll(/(?:https:\/\/github\.com\/|github:)owner\/name/g, "../name.git");
  // A copy of the sample stands in for the host, and no other may be left.
  expect(script.replace(COMMAND, "")).not.toMatch(/:\/\/|\b(?:github|gitlab|bitbucket|codeberg):|\w@/);
  place.git("clone", "-q", "--bare", ".", "../name.git");
  expect(place.exec("bash", "-eo", "pipefail", "-c", script).stdout.toString()).toMatch(/^app\.tar\.gz matches commit/);
  for (const name of ["sample.zip", "full.zip", "code.zip", "app.zip"])
    expect(place.read(name).toString("latin1", 0, 2)).toBe("PK");
  for (const name of ["my-app/index.md", "name/docs/index.md"])
    expect(place.read(name)).toEqual(place.read("docs/index.md"));
});

it.each(PAGES)("every link in %s leads somewhere", (page) => {
  const anchorsOf = (path) =>
    Array.from(textOf(path).matchAll(/^#+ (.*)/gm), ([, title]) =>
      title
        .toLowerCase()
        .replace(/[^\w -]/g, "")
        .replaceAll(" ", "-"),
    );
  const broken = Array.from(textOf(page).matchAll(/\]\((?!https?:)([^)#]*)(?:#([^)]*))?\)/g)).filter(
    ([, file, anchor]) => {
      const target = file ? join(dirname(page), file) : page;
      return !existsSync(ROOT + target) || (anchor && !anchorsOf(target).includes(anchor));
    },
  );
  expect(broken.map(([link]) => link)).toEqual([]);
});
