// Builds dist/: the library as ES modules with types, and the command as one file.
import { execFileSync } from "node:child_process";
import { chmodSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { buildSync } from "esbuild";
import manifest from "../package.json" with { type: "json" };

rmSync("dist", { recursive: true, force: true });
execFileSync(process.execPath, ["node_modules/typescript/bin/tsc", "-p", "tsconfig.build.json"], { stdio: "inherit" });

// One CommonJS file starts tens of milliseconds sooner than a graph of ES modules.
buildSync({
  entryPoints: ["cli/main.ts"],
  outfile: manifest.bin.gitbale,
  bundle: true,
  platform: "node",
  format: "cjs",
  target: "node20",
  minifyWhitespace: true,
  minifySyntax: true,
  banner: { js: "// Bundles pako, fflate and @noble/hashes: see THIRD-PARTY-LICENSES.txt." },
});
chmodSync(manifest.bin.gitbale, 0o755);

const licenses = Object.keys(manifest.dependencies).map(
  (name) => `${name}\n\n${readFileSync(`node_modules/${name}/LICENSE`, "utf8")}`,
);
writeFileSync("dist/THIRD-PARTY-LICENSES.txt", licenses.join("\n\n"));
