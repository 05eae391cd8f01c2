import { readdirSync, readFileSync, writeFileSync } from "node:fs";

/** Writes the licence of each package that any of the bundled files comes from. */
export function writeLicenses(bundled: readonly string[]): void {
  const folders = new Set(bundled.flatMap((path) => /^.*node_modules\/(?:@[^/]+\/)?[^/]+/.exec(path) ?? []));
  writeFileSync("dist/THIRD-PARTY-LICENSES.txt", [...folders].sort().map(licenseOf).join("\n\n"));
}

function licenseOf(folder: string): string {
  const { name, version, license } = JSON.parse(readFileSync(`${folder}/package.json`, "utf8"));
  const file = readdirSync(folder).find((each) => /^licen[cs]e/i.test(each));
  if (!file) throw new Error(`${name} is bundled, but has no licence file`);
  return `${name} ${version}: ${license}\n\n${readFileSync(`${folder}/${file}`, "utf8")}`;
}
