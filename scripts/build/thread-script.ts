// What a thread runs is bundled on its own, and then goes into the library and the command as a text.
import { buildSync } from "esbuild";
import type { Plugin } from "rolldown";

export const THREAD_SCRIPTS_FILE = /[\\/]hosts[\\/]threads[\\/]scripts\.ts$/;

/** What takes the place of that file. */
export function threadScripts(): string {
  const { outputFiles } = buildSync({
    entryPoints: ["hosts/node/thread-main.ts"],
    bundle: true,
    platform: "node",
    format: "cjs",
    target: "node20",
    minify: true,
    legalComments: "none",
    write: false,
  });
  return `export const NODE_THREAD_SCRIPT = ${JSON.stringify(outputFiles[0].text)};`;
}

/** For rolldown, and for vitest, so that the tests of the source have threads too. */
export const threadScriptsPlugin: Plugin = {
  name: "thread-scripts",
  load: { filter: { id: THREAD_SCRIPTS_FILE }, handler: threadScripts },
};
