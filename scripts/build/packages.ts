// The bundled packages for esbuild, with the cuts that the library has too.
import { readFileSync } from "node:fs";
import type { Plugin, PluginBuild } from "esbuild";
import { FFLATE_FILE, trimmedFflate } from "./fflate.js";
import { PAKO_FILE, trimmedPako } from "./pako.js";

export const trimmedPackages: Plugin = {
  name: "trimmed-packages",
  setup({ onLoad }: PluginBuild): void {
    onLoad({ filter: FFLATE_FILE }, ({ path }) => ({ contents: trimmedFflate(readFileSync(path, "utf8")) }));
    onLoad({ filter: PAKO_FILE }, ({ path }) => ({ contents: trimmedPako(readFileSync(path, "utf8"), path).code }));
  },
};
