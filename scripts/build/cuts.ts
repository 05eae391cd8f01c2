// A user's bundler drops the functions that nothing calls, but cannot see which branches of a package gitbale never takes.

/** `put` replaces every match of `find`, and may hold it as `$&`. */
export interface Cut {
  readonly find: RegExp;
  readonly put: string;
}

/** Code is cut only together with a refusal of the settings that would lead to it. */
export function refusal(name: string): string {
  return `throw new Error("not in this build of ${name}");`;
}

/** Every line keeps its number, so source maps stay true. */
export function withCuts(name: string, source: string, cuts: readonly Cut[]): string {
  return cuts.reduce((text, { find, put }) => {
    if (text.search(find) < 0) throw new Error(`${name} no longer has ${find}; see scripts/build/${name}.ts`);
    return text.replace(find, (found) =>
      put.includes("$&") ? put.replace("$&", () => found) : put + found.replace(/[^\n]/g, ""),
    );
  }, source);
}
