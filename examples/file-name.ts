const LONGEST_NAME = 100;

/** A name that is safe in a header, on any disk and as an archive's top folder, whatever its parts hold. */
export function safeName(...parts: string[]): string {
  const words = parts.join("-").match(/\w+(?:\.\w+)*/g) ?? ["archive"];
  return words.join("-").slice(0, LONGEST_NAME).replace(/\.$/, "");
}

/** The last name in the path of a repository's URL, without ".git". */
export function projectName(path: string): string {
  return /([^/]+?)(?:\/?\.git)?\/?$/.exec(path)?.[1] ?? "";
}
