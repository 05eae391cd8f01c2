// Builds dist/: the library as ES modules with types, and the command as one script.
import { execFileSync } from "node:child_process";
import { chmodSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { build, type Plugin, type PluginBuild } from "esbuild";
import { sealCodeCache } from "../cli/code-cache.js";
import manifest from "../package.json" with { type: "json" };

rmSync("dist", { recursive: true, force: true });
execFileSync(process.execPath, ["node_modules/typescript/bin/tsc", "-p", "tsconfig.build.json"], { stdio: "inherit" });

/**
 * Turns each `import()` into a static import. esbuild would wrap such a module and all that it imports, whose constants
 * then become variables that V8 cannot fold. SHA-1 in JavaScript takes over twice as long that way.
 */
const eagerImports: Plugin = {
  name: "eager-imports",
  setup({ onLoad }: PluginBuild): void {
    onLoad({ filter: /\.ts$/ }, ({ path }) => {
      const imports: string[] = [];
      const source = readFileSync(path, "utf8").replace(/\bimport\(\s*("[^"]+")\s*\)/g, (_, specifier: string) => {
        const name = `eager${imports.length}`;
        imports.push(`import * as ${name} from ${specifier};`);
        return `Promise.resolve(${name})`;
      });
      return { contents: source + imports.join("\n"), loader: "ts" };
    });
  },
};

// One script starts tens of milliseconds sooner than a graph of ES modules.
const options = { bundle: true, platform: "node", format: "cjs", target: "node20" } as const;
await build({
  ...options,
  plugins: [eagerImports],
  entryPoints: ["cli/main.ts"],
  outfile: "dist/command.cjs",
  minifyWhitespace: true,
  minifySyntax: true,
  legalComments: "none",
  banner: { js: "// Bundles pako, fflate and @noble/hashes: see THIRD-PARTY-LICENSES.txt.\n(function (require) {" },
  footer: { js: "})" },
});
await build({ ...options, entryPoints: ["cli/launch.cts"], outfile: manifest.bin.gitbale });
chmodSync(manifest.bin.gitbale, 0o755);

// The code cache is taken after a real run, so that it holds the functions that an archive needs, compiled.
// It is valid only under the flags that V8 starts with, so this run must not tune them.
const takeCache = `
  v8.setFlagsFromString = () => {};
  const script = new vm.Script(fs.readFileSync("dist/command.cjs", "latin1"));
  process.on("exit", () => fs.writeFileSync("dist/command.cache", script.createCachedData()));
  script.runInThisContext()(require);`;
const job = ["--git-dir=testrepos/sample.git", "archive", "--format=zip"];
execFileSync(process.execPath, ["-e", takeCache, "gitbale", ...job], { env: {} });
const sealed = sealCodeCache(readFileSync("dist/command.cjs"), readFileSync("dist/command.cache"));
writeFileSync("dist/command.cache", sealed);

const licenses = Object.keys(manifest.dependencies).map(
  (name) => `${name}\n\n${readFileSync(`node_modules/${name}/LICENSE`, "utf8")}`,
);
writeFileSync("dist/THIRD-PARTY-LICENSES.txt", licenses.join("\n\n"));
