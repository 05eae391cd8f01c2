// What package.json says about the build.
import manifest from "../../package.json" with { type: "json" };

type Needs = Partial<Record<"dependencies" | "peerDependencies" | "optionalDependencies", object>>;

/** The entry points as "api/node": that is built from api/node.ts into dist/api/node.js. */
export const ENTRIES: readonly string[] = Object.values(manifest.exports).flatMap((target) =>
  typeof target === "string" ? [] : target.default.slice("./dist/".length, -".js".length),
);

const { dependencies, peerDependencies, optionalDependencies } = manifest as Needs;

/** The packages that a user installs. Any other that the source imports is bundled. */
export const EXTERNAL_PACKAGES: readonly string[] = Object.keys({
  ...dependencies,
  ...peerDependencies,
  ...optionalDependencies,
});

export function isExternal(specifier: string): boolean {
  return specifier.startsWith("node:") || EXTERNAL_PACKAGES.some((name) => `${specifier}/`.startsWith(`${name}/`));
}
