/** The five modes that git gives to entries of trees and of the index. */
export enum Mode {
  tree = 0o040000,
  file = 0o100644,
  executable = 0o100755,
  symlink = 0o120000,
  gitlink = 0o160000,
}

/** Old tools wrote modes such as 100664. Git reads each as one of the five. */
export function canonicalMode(mode: number): number {
  const kind = mode & 0o170000;
  if (kind === 0o100000) return mode & 0o100 ? Mode.executable : Mode.file;
  return kind === Mode.tree || kind === Mode.symlink ? kind : Mode.gitlink;
}

export function isRegular(mode: number): boolean {
  return mode === Mode.file || mode === Mode.executable;
}
