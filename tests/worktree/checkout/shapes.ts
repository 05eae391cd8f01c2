// Trees and local changes over a few names, so that files, folders and symlinks often take each other's places.
import { chmodSync, lstatSync, mkdirSync, rmSync, symlinkSync } from "node:fs";
import { dirname } from "node:path";
import fc from "fast-check";
import { onDisk } from "../../support/odd-disks.js";

const MODES = { file: "100644", executable: "100755", symlink: "120000", gitlink: "160000" };

/** Makes a branch with a commit for each list of `{ path, kind, text }`. A later entry displaces an earlier one. */
export function withBranches(place, branches) {
  const line = ({ path, kind = "file", text }) =>
    kind === "gitlink"
      ? `M 160000 ${"1".repeat(40)} ${path}\n`
      : `M ${MODES[kind]} inline ${path}\ndata ${Buffer.byteLength(text)}\n${text}\n`;
  const commits = Object.entries(branches).map(
    ([name, files]) =>
      `commit refs/heads/${name}\ncommitter Z <z@example.com> 1 +0000\ndata 0\n${files.map(line).join("")}\n`,
  );
  place.git("fast-import", "--quiet", { input: commits.join("") });
  return place;
}

export const files = (texts) => Object.entries(texts).map(([path, text]) => ({ path, text }));

/** Changes the disk as a user would, replacing whatever is in the way. */
export function change(place, { path, kind, text }) {
  const names = path.split("/");
  for (let n = 1; n < names.length; n++) {
    const above = place.file(names.slice(0, n).join("/"));
    if (lstatSync(above, { throwIfNoEntry: false })?.isDirectory() === false) rmSync(above);
  }
  rmSync(place.file(path), { recursive: true, force: true });
  if (kind === "gitlink") return;
  mkdirSync(dirname(place.file(path)), { recursive: true });
  if (kind === "symlink") symlinkSync(text, place.file(path));
  else chmodSync(place.write({ [path]: text }).file(path), kind === "file" ? 0o644 : 0o755);
}

const path = fc
  .array(fc.constantFrom("a", "b", "c", "ignored"), { minLength: 1, maxLength: 3 })
  .map((n) => n.join("/"));
export const entry = fc
  .record({
    path,
    kind: fc.constantFrom("file", "file", "file", "executable", "symlink", "gitlink"),
    text: fc.constantFrom("one\n", "two\n", "three\n"),
  })
  .map((made) => (made.kind === "symlink" ? { ...made, text: made.text.trim() } : made));

/** What git and the disk say of a repository. */
export function stateOf(place) {
  return {
    files: onDisk(place.path),
    index: place.text("ls-files", "-s"),
    status: place.text("status", "--porcelain=2", "--branch", "-uall"),
    log: onDisk(place.file(".git/logs")),
  };
}
