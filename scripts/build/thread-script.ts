// What a thread runs is bundled on its own, and then goes into the library and the command as a text.
import { dirname, join } from "node:path";
import { build } from "esbuild";
import type { Plugin } from "rolldown";
import { trimmedPackages } from "./packages.js";

export const THREAD_SCRIPT_FILE = /[\\/]hosts[\\/](?:node|web)[\\/]thread-script\.ts$/;

/** What takes the place of such a file. */
export async function threadScript(path: string): Promise<string> {
  const { outputFiles } = await build({
    entryPoints: [join(dirname(path), "thread-main.ts")],
    bundle: true,
    platform: "node",
    format: "cjs",
    target: "es2022",
    plugins: [trimmedPackages],
    minify: true,
    legalComments: "none",
    write: false,
  });
  return `export const THREAD_SCRIPT = ${JSON.stringify(outputFiles[0].text)};`;
}

/** For rolldown, and for vitest, so that the tests of the source have threads too. */
export const threadScriptsPlugin: Plugin = {
  name: "thread-scripts",
  load: { filter: { id: THREAD_SCRIPT_FILE }, handler: threadScript },
};
