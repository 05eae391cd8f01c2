// The rule for imports: a folder uses only the rows above its own, and only two places touch Node.
import { posix } from "node:path";

const ROWS = [["lib"], ["odb", "refs", "index"], ["repo"], ["worktree"], ["archive"], ["hosts"], ["api"], ["cli"]];
const NODE_ONLY = /^(?:hosts\/node|cli)\//;
const ENTRY_POINTS = /^api\/(?:index|node|web|parse)\.js$/;

export const SOURCE_FOLDERS: readonly string[] = ROWS.flat();

/** How a source file breaks the rule. `path` starts from the project's root. */
export function violations(path: string, source: string): string[] {
  const code = source.replace(/\/\*[\s\S]*?\*\/|(?<=^|\s)\/\/.*/gm, "");
  const found = [...code.matchAll(/(?:\bfrom|\bimport)\s*\(?"([^"\s]+)"/g)].flatMap(([, target]) =>
    mayImport(path, target) ? [] : `${path} may not import ${target}`,
  );
  const global = /(?<![\w."])(Buffer|process)\b(?=\s*[.()[,;|>])/.exec(code)?.[1];
  return global && !NODE_ONLY.test(path) ? [...found, `${path} may not use ${global}`] : found;
}

function mayImport(path: string, specifier: string): boolean {
  const [folder] = path.split("/");
  if (specifier.startsWith("node:")) return NODE_ONLY.test(path);
  if (!specifier.startsWith(".")) return folder !== "cli";
  const target = posix.join(posix.dirname(path), specifier);
  const [targetFolder] = target.split("/");
  if (target.startsWith("hosts/node/")) return path.startsWith("hosts/node/") || path === "api/node.ts";
  if (folder === targetFolder) return true;
  if (folder === "cli") return ENTRY_POINTS.test(target) || target === "package.json";
  const rowOf = (name: string): number => ROWS.findIndex((row) => row.includes(name));
  return rowOf(targetFolder) >= 0 && rowOf(targetFolder) < rowOf(folder);
}
