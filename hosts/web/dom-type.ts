/** A class of the DOM, by its name. Where a program is compiled without that lib, this is `never` and not an error. */
export type DomType<Name extends string> =
  typeof globalThis extends Record<Name, { prototype: infer Instance }> ? Instance : never;
