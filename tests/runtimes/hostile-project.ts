import { scratch } from "../support/place.js";

export const HOSTILE_BRANCH = '<img/src=x/onerror=alert(1)>";\u202e';
export const HOSTILE_FILE = "<img src=x onerror=alert(2)>.txt";

/** A repository for the examples, with markup wherever it can hold text, and with edits on disk. */
export function hostileProject() {
  const place = scratch().init("project").commit({ "a.txt": "one\n", ".gitignore": "*.log\n" }, "<b>First</b>");
  place.git("tag", "-a", "-m", "First", "v1.0");
  place.commit({ [HOSTILE_FILE]: "x", [HOSTILE_FILE.toUpperCase()]: "y" }, "<script>alert(3)</script>");
  place.git("branch", HOSTILE_BRANCH);
  place.commit({ "a.txt": "two\n" }).git("branch", "topic/one");
  place.write({ "a.txt": "three\n", "new.txt": "new\n", "debug.log": "" }).git("update-server-info");
  return place;
}
