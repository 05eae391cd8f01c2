// Paths on a file system that has one root and no symlinks, where the text alone says where a path leads.
import { normalize } from "../lib/fs/path.js";

/** A relative path starts from "/", and ".." never climbs above it. */
export function absolute(path: string): string {
  return normalize(`/./${path}`);
}

export function namesOf(path: string): string[] {
  return absolute(path).match(/[^/]+/g) ?? [];
}
