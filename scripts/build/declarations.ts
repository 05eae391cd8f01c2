// The .d.ts files that the entry points lead to, and no others.
import { spawnSync } from "node:child_process";
import { mkdirSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { dirname, join, posix } from "node:path";
import { fileURLToPath } from "node:url";
import { ENTRIES, isExternal } from "./manifest.js";

/** Texts by their paths, which have forward slashes. */
export type Files = ReadonlyMap<string, string>;

const TSC = fileURLToPath(new URL("../../node_modules/typescript/bin/tsc", import.meta.url));
const EMITTED = "dist/.declarations";

export function buildDeclarations(): void {
  const complaints = compile("tsconfig.build.json", "--outDir", EMITTED);
  if (complaints) throw new Error(complaints);
  const entries = ENTRIES.map((entry) => `${entry}.d.ts`);
  writeFiles("dist", reachableDeclarations(EMITTED, entries));
  rmSync(EMITTED, { recursive: true });
}

/** What TypeScript has against a project: nothing if it compiles. */
export function compile(project: string, ...flags: string[]): string {
  const args = [TSC, "--pretty", "false", "-p", project, ...flags];
  const { status, signal, stdout, stderr } = spawnSync(process.execPath, args, { encoding: "utf8" });
  return status === 0 ? "" : stdout + stderr || `tsc ended with ${status ?? signal}`;
}

export function reachableDeclarations(folder: string, entries: readonly string[]): Files {
  const files = new Map<string, string>();
  const paths = new Set(entries);
  for (const path of paths) {
    const text = readFileSync(join(folder, path), "utf8");
    files.set(path, text);
    for (const [, specifier] of withoutComments(text).matchAll(/\b(?:from |import[ (])"([^"]+)"/g)) {
      if (specifier.startsWith(".")) paths.add(declarationPath(path, specifier));
      else if (!isExternal(specifier)) throw new Error(`${path} needs the types of ${specifier}, which users lack`);
    }
  }
  return files;
}

export function declarationPath(importer: string, specifier: string): string {
  return posix.join(posix.dirname(importer), specifier).replace(/\.js$/, ".d.ts");
}

export function withoutComments(declarations: string): string {
  return declarations.replace(/^ *\/\*[\s\S]*?\*\/\r?\n/gm, "");
}

export function writeFiles(folder: string, files: Files): void {
  for (const [path, text] of files) {
    mkdirSync(dirname(join(folder, path)), { recursive: true });
    writeFileSync(join(folder, path), text);
  }
}
