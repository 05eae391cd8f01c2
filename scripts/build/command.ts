// The command as one script, which starts tens of milliseconds sooner than a graph of ES modules.
import { execFileSync } from "node:child_process";
import { chmodSync, readFileSync, writeFileSync } from "node:fs";
import { build, type Plugin, type PluginBuild } from "esbuild";
import { sealCodeCache } from "../../cli/code-cache.js";
import manifest from "../../package.json" with { type: "json" };
import { EXTERNAL_PACKAGES } from "./manifest.js";
import { trimmedPackages } from "./packages.js";
import { THREAD_SCRIPT_FILE, threadScript } from "./thread-script.js";

const threads: Plugin = {
  name: "thread-scripts",
  setup: ({ onLoad }: PluginBuild): void =>
    onLoad({ filter: THREAD_SCRIPT_FILE }, async ({ path }) => ({ contents: await threadScript(path) })),
};

/** In one script an `import()` saves nothing, and esbuild would wrap all that it reaches, which slows their loops. */
const eagerRemotes: Plugin = {
  name: "eager-remotes",
  setup({ onLoad }: PluginBuild): void {
    for (const [module, loader] of Object.entries({ "remote-calls": "loadRemoteCalls", network: "loadNetwork" })) {
      const contents = `import * as loaded from "./${module}.js"; export const ${loader} = async () => loaded;`;
      onLoad({ filter: new RegExp(`\\bload-${module}\\.ts$`) }, () => ({ contents }));
    }
  },
};

/** Returns the files that went in. */
export async function buildCommand(): Promise<string[]> {
  const options = { bundle: true, platform: "node", format: "cjs", target: "node20" } as const;
  const { metafile } = await build({
    ...options,
    entryPoints: ["cli/main.ts"],
    outfile: "dist/command.cjs",
    plugins: [trimmedPackages, threads, eagerRemotes],
    external: [...EXTERNAL_PACKAGES],
    // A `vm.Script` cannot call `import()`, so a package that is loaded on demand is required.
    supported: { "dynamic-import": false },
    metafile: true,
    minifyWhitespace: true,
    minifySyntax: true,
    legalComments: "none",
    banner: { js: "// This file bundles other packages: see THIRD-PARTY-LICENSES.txt.\n(function (require) {" },
    footer: { js: "})" },
  });
  await build({ ...options, entryPoints: ["cli/launch.cts"], outfile: manifest.bin.gitbale });
  chmodSync(manifest.bin.gitbale, 0o755);
  writeCodeCache();
  return Object.keys(metafile.inputs);
}

/**
 * The cache is taken after real runs, so that it holds the functions that an archive and a patch need, compiled.
 * It is valid only under the flags that V8 starts with, so these runs must not tune them.
 */
function writeCodeCache(): void {
  const jobs = [
    ["archive", "--format=zip"],
    ["diff", "HEAD~2", "HEAD"],
  ];
  const takeCache = `
    v8.setFlagsFromString = () => {};
    const script = new vm.Script(fs.readFileSync("dist/command.cjs", "latin1"));
    const jobs = ${JSON.stringify(jobs)};
    process.exit = (status) => {
      assert.equal(status, 0);
      if (jobs.length === 0) return fs.writeFileSync("dist/command.cache", script.createCachedData());
      process.argv = ["node", "gitbale", "--git-dir=testrepos/sample.git", ...jobs.shift()];
      script.runInThisContext()(require);
    };
    process.exit(0);`;
  execFileSync(process.execPath, ["-e", takeCache], { env: {} });
  const sealed = sealCodeCache(readFileSync("dist/command.cjs"), readFileSync("dist/command.cache"));
  writeFileSync("dist/command.cache", sealed);
}
