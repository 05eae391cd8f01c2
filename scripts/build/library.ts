// The library as ES modules: the entry points, and a few chunks that they share so that each class exists once.
// A user's bundler must keep a statement such as `const MAGIC = encodeText("…")` from any file that it uses at all. So
// what an archive needs is a chunk of its own, and a program that only archives never touches the other features.
// What else `gitbale/node` starts with is a second chunk. It loads those of the features and of remotes when it needs them.
import { relative } from "node:path";
import { build, type ChunkingContext, type Plugin, type TransformResult } from "rolldown";
import { FFLATE_FILE, trimmedFflate } from "./fflate.js";
import { firstUse, NODE_ENTRY } from "./first-use.js";
import { ENTRIES, isExternal } from "./manifest.js";
import { NOBLE_FILE, trimmedNoble } from "./noble.js";
import { PAKO_FILE, trimmedPako } from "./pako.js";
import { threadScriptsPlugin } from "./thread-script.js";

/** With all that they import, these are what `openRepository` and `archive` need. */
const CORE = /^(?:repo\/open|archive\/archive|api\/repository|lib\/codec\/portable-codec)\.ts$/;
/** What reaches another repository. Editing the list of remotes does not, and what a local feature imports stays with it. */
const REMOTES =
  /^(?:remote\/(?!fetch\/remotes\.ts)|lib\/http\/|(?:hosts\/network|api\/remotes|api\/syncing\/(?:transfers|remote-calls))\.ts)/;
/** These are, or import, what only Node has or needs. */
const NODE_ALONE =
  /^(?:node:|hosts\/node\/(?!system-error)|api\/(?:node|shared-on-first-use|loading\/first-use|syncing\/load-remote-calls)\.ts)/;
const GROUPS = ["packages", "core", "opening", "features", "remotes"];
/** These go to the entry points that use them. */
const PLACED_BY_USE = /^(?:api\/loading|hosts\/(?:node|web|threads)|node_modules)\//;

const fflate: Plugin = {
  name: "fflate",
  transform: {
    filter: { id: FFLATE_FILE },
    handler: (source: string): TransformResult => ({ code: trimmedFflate(source), map: null }),
  },
};

const noble: Plugin = {
  name: "noble",
  transform: {
    filter: { id: NOBLE_FILE },
    handler: (source: string, path: string): TransformResult => ({ code: trimmedNoble(source, path), map: null }),
  },
};

const pako: Plugin = { name: "pako", transform: { filter: { id: PAKO_FILE }, handler: trimmedPako } };

function sourcePath(id: string): string {
  return relative(".", id).replaceAll("\\", "/");
}

function isLocalFeature(path: string): boolean {
  return (
    !ENTRIES.includes(path.replace(/\.ts$/, "")) &&
    ![PLACED_BY_USE, NODE_ALONE, REMOTES].some((list) => list.test(path))
  );
}

/** Picks what `gitbale/node` imports at once and another entry point may share, such as opening a bundle. */
function openingChunk(): (id: string, graph: ChunkingContext) => string | null {
  const reached = new Set([NODE_ENTRY]);
  return (id: string, graph: ChunkingContext): string | null => {
    if (reached.size === 1)
      for (const each of reached) for (const next of graph.getModuleInfo(each)?.importedIds ?? []) reached.add(next);
    return reached.has(id) && !NODE_ALONE.test(sourcePath(id)) ? "opening" : null;
  };
}

/** Returns the files that went in. */
export async function buildLibrary(): Promise<string[]> {
  const { output } = await build({
    input: Object.fromEntries(ENTRIES.map((entry) => [entry, `${entry}.ts`])),
    external: isExternal,
    plugins: [firstUse, fflate, noble, pako, threadScriptsPlugin],
    platform: "neutral",
    // A field that the constructor sets need not be spelled out a second time, as tsconfig.json would have it.
    tsconfig: false,
    transform: {
      assumptions: { setPublicClassFields: true },
      typescript: { removeClassFieldsWithoutInitializer: true },
    },
    output: {
      dir: "dist",
      // A chunk would be named after whichever of its files comes last, such as "writing" for all the public functions.
      chunkFileNames: ({ name }): string => `chunks/${GROUPS.includes(name) ? name : "shared"}.js`,
      sourcemap: true,
      minify: {
        // Names and lines stay, for whoever reads a stack trace.
        compress: { keepNames: { function: true, class: true }, joinVars: false, sequences: false },
        mangle: false,
        // One other character makes V8 decode the whole file, and keep two bytes for each.
        codegen: { removeWhitespace: false, asciiOnly: true },
      },
      minifyInternalExports: false,
      comments: { annotation: true, jsdoc: false, legal: false },
      postBanner: "// This package bundles others: see ../THIRD-PARTY-LICENSES.txt.",
      codeSplitting: {
        groups: [
          // Apart, since other people's code compresses better beside itself than between the files that use it.
          { name: "packages", priority: 4, test: /[\\/]node_modules[\\/]/ },
          { name: "core", priority: 3, test: (id: string): boolean => CORE.test(sourcePath(id)) },
          { name: openingChunk(), debugName: "opening", priority: 2 },
          { name: "features", priority: 1, test: (id: string): boolean => isLocalFeature(sourcePath(id)) },
          { name: "remotes", test: (id: string): boolean => REMOTES.test(sourcePath(id)) },
        ],
      },
    },
  });
  return output.flatMap((file) => (file.type === "chunk" ? file.moduleIds.map(sourcePath) : []));
}
