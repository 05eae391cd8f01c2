// What the tests of writing share: one identity for git and gitbale, and git's verdict on a repository.
import { readdirSync, readFileSync } from "node:fs";
import { join, relative } from "node:path";
import { expect } from "vitest";
import { encodeText } from "../../lib/text.js";
import { WHEN } from "./place.js";

export const FORMATS = ["sha1", "sha256"] as const;
export const ZOE = { name: "Zoë Test", email: "test@example.com", time: 1_700_000_000, timezone: "+0100" };
export const bytes = encodeText;

/** Opens a repository with the identity and the clock that git has in the tests. */
export function openAsZoe(place, options = {}) {
  const identity = ["AUTHOR", "COMMITTER"].flatMap((role) => [
    [`GIT_${role}_NAME`, ZOE.name],
    [`GIT_${role}_EMAIL`, ZOE.email],
    [`GIT_${role}_DATE`, WHEN],
  ]);
  return place.open({ env: { ...place.env, ...Object.fromEntries(identity) }, ...options });
}

/** Runs git where it may refuse, and returns `{ status, stdout, stderr }`. */
export function tryGit(place, ...args) {
  const options = typeof args.at(-1) === "object" ? args.pop() : {};
  return place.exec(process.env.GITBALE_GIT ?? "git", ...args, { ...options, check: false });
}

export function expectSound(place) {
  const { status, stdout, stderr } = tryGit(place, "fsck", "--strict", "--no-dangling");
  expect({ status, said: stdout + stderr.replace(/^notice: .*\n/gm, "") }).toEqual({ status: 0, said: "" });
}

/** Every file below a folder, as `{ path: content }`. */
export function filesIn(folder) {
  const files = readdirSync(folder, { recursive: true, withFileTypes: true }).filter((entry) => entry.isFile());
  const paths = files.map(({ parentPath, name }) => join(parentPath, name));
  return Object.fromEntries(paths.map((path) => [relative(folder, path), readFileSync(path, "latin1")]));
}
