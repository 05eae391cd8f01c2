// The rules for imports: a folder uses only the rows listed before its own, only two places touch Node, and there is no circle.
import { posix } from "node:path";
import { circles } from "./circles.js";

const ROWS = [
  ["lib"],
  ["odb", "refs", "index"],
  ["repo"],
  ["history"],
  ["diff", "maintain"],
  ["worktree"],
  ["archive", "remote", "merge"],
  ["hosts"],
  ["api"],
  ["cli"],
];
const NODE_ONLY = /^(?:hosts\/node|cli)\//;
const ENTRY_POINTS = /^api\/(?:index|node|web|parse)\.js$/;
const MOST_FILES_IN_A_FOLDER = 16;
const MOST_LAZY_IMPORTS = 6;

export const SOURCE_FOLDERS: readonly string[] = ROWS.flat();

/** How a source file breaks the rule. `path` starts from the project's root. */
export function violations(path: string, source: string): string[] {
  const code = withoutComments(source);
  const found = specifiersIn(code).flatMap((target) =>
    mayImport(path, target) ? [] : `${path} may not import ${target}`,
  );
  const global = /(?<![\w."])(Buffer|process)\b(?=\s*[.()[,;|>])/.exec(code)?.[1];
  return global && !NODE_ONLY.test(path) ? [...found, `${path} may not use ${global}`] : found;
}

/** How the files together break the rules. Imports of types count, and so does `import()`. */
export function shapeViolations(sources: ReadonlyMap<string, string>): string[] {
  const imports = new Map<string, string[]>();
  const folders = new Map<string, number>();
  let lazy = 0;
  for (const [path, source] of sources) {
    const [code, folder] = [withoutComments(source), posix.dirname(path)];
    const relative = specifiersIn(code).filter((specifier) => specifier.startsWith("."));
    const targets = relative.map((specifier) => posix.join(folder, specifier).replace(/\.js$/, ".ts"));
    imports.set(path, [...new Set(targets)]);
    folders.set(folder, (folders.get(folder) ?? 0) + 1);
    lazy += code.match(/\bimport\(/g)?.length ?? 0;
  }
  const crowded = [...folders].filter(([, count]) => count > MOST_FILES_IN_A_FOLDER);
  return [
    ...circles(imports).map((files) => `a circle of imports: ${[...files, files[0]].join(" → ")}`),
    ...crowded.map(([folder, count]) => `${folder}/ has ${count} loose files; group some in a folder`),
    ...(lazy > MOST_LAZY_IMPORTS ? [`there are ${lazy} import() calls, and ${MOST_LAZY_IMPORTS} may be`] : []),
  ];
}

function withoutComments(source: string): string {
  return source.replace(/^\s*\/\*[\s\S]*?\*\/|(?<=^|\s)\/\/.*/gm, "");
}

function specifiersIn(code: string): string[] {
  return Array.from(code.matchAll(/(?:\bfrom|\bimport)\s*\(?\s*"([^"\s]+)"/g), ([, specifier]) => specifier);
}

function mayImport(path: string, specifier: string): boolean {
  const [folder] = path.split("/");
  if (specifier.startsWith("node:")) return NODE_ONLY.test(path);
  if (!specifier.startsWith(".")) return folder !== "cli";
  const target = posix.join(posix.dirname(path), specifier);
  const [targetFolder] = target.split("/");
  // Code under a replay may run twice and must let a thrown wait pass, which only the readers of packs know.
  if (target === "odb/pack/replay.js") return path.startsWith("odb/pack/");
  if (target.startsWith("hosts/node/")) return path.startsWith("hosts/node/") || /^api\/(?:node|ssh)\.ts$/.test(path);
  if (folder === targetFolder) return true;
  if (folder === "cli") return ENTRY_POINTS.test(target) || target === "package.json";
  const rowOf = (name: string): number => ROWS.findIndex((row) => row.includes(name));
  return rowOf(targetFolder) >= 0 && rowOf(targetFolder) < rowOf(folder);
}
