// For `gitbale/node` alone, api/shared.ts gets stand-ins for its functions, which load the real ones on first use.
// `gitbale` keeps plain imports, so that a bundler can drop each function that a program does not call.
import { readFileSync } from "node:fs";
import { resolve } from "node:path";
import type { Plugin } from "rolldown";
import { parseSync } from "rolldown/utils";

export const NODE_ENTRY: string = resolve("api/node.ts");
const WITH_STAND_INS = resolve("api/shared-on-first-use.ts");

/** `undefined` if the file exports anything that a caller could not wait for. Such a file is loaded at once. */
function standInsFor(path: string): string | undefined {
  const standIns: string[] = [];
  for (const statement of parseSync(path, readFileSync(path, "utf8")).program.body) {
    if (!("exportKind" in statement) || statement.exportKind === "type") continue;
    const declared = statement.type === "ExportNamedDeclaration" ? statement.declaration : null;
    if (declared?.type === "TSDeclareFunction") continue;
    if (declared?.type !== "FunctionDeclaration" || !declared.async) return undefined;
    const name = declared.id?.name;
    const call = `callLoaded("${name}", args)`;
    standIns.push(
      declared.generator
        ? `export async function* ${name}(...args) { yield* await ${call}; }`
        : `export async function ${name}(...args) { return ${call}; }`,
    );
  }
  return standIns.join("\n");
}

function sharedWithStandIns(): string {
  const exports = readFileSync("api/shared.ts", "utf8").replace(
    /^export \* from "(.+)\.js";$/gm,
    (line, path) => standInsFor(resolve("api", `${path}.ts`)) ?? line,
  );
  return `import { callLoaded } from "./loading/first-use.js";\n${exports}`;
}

export const firstUse: Plugin = {
  name: "first-use",
  resolveId: {
    filter: { id: /^\.\/shared\.js$/ },
    handler: (_: string, importer?: string): string | null => (importer === NODE_ENTRY ? WITH_STAND_INS : null),
  },
  load: { filter: { id: /shared-on-first-use\.ts$/ }, handler: sharedWithStandIns },
};
