// The repositories that the benchmark makes for itself.
import { execFileSync } from "node:child_process";
import { existsSync, mkdirSync, renameSync, rmSync, writeFileSync } from "node:fs";
import { git } from "./measure.js";

const LINUX_SOURCE = "/usr/src/linux-source-6.1.tar.xz";

function init(path: string): void {
  mkdirSync(path, { recursive: true });
  git(path, ["init", "-q", "-b", "main"]);
}

/** Makes a repository unless it is there. It gets its name last, so one that was cut short is never used. */
export function kept(path: string, make: (path: string) => void): string {
  if (existsSync(path)) return path;
  const unfinished = `${path}.unfinished`;
  rmSync(unfinished, { recursive: true, force: true });
  make(unfinished);
  renameSync(unfinished, path);
  return path;
}

/** One commit of Debian's package linux-source-6.1, repacked. */
export function makeLinux(path: string): void {
  init(path);
  execFileSync("tar", ["-xf", LINUX_SOURCE, "--strip-components=1"], { cwd: path });
  git(path, ["add", "-Af"]);
  git(path, ["commit", "-qm", "Linux"]);
  git(path, ["repack", "-adq"]);
}

/** Small files, all different, a hundred to a folder. */
export function makeManyFiles(path: string, count: number): void {
  init(path);
  const files = Array.from({ length: count }, (_, n) => {
    const name = String(n)
      .padStart(6, "0")
      .replace(/(..)(..)(..)$/, "d$1/d$2/file-$3.txt");
    return `M 644 inline ${name}\ndata <<END\nThis is file number ${n}.\nEND\n`;
  });
  const commit = "commit refs/heads/main\ncommitter bench <bench@example.com> 1700000000 +0000\ndata 0\n";
  git(path, ["-c", "fastimport.unpackLimit=0", "fast-import", "--quiet", "--depth=0"], commit + files.join(""));
}

/** A file of 5 GiB that does not compress, and a small one after it. Packed, it makes a pack of over 4 GiB. */
export function makeHugeFile(path: string, storage: "loose" | "packed"): void {
  init(path);
  execFileSync("sh", ["-c", "head -c 5G /dev/urandom > huge"], { cwd: path });
  writeFileSync(`${path}/small`, "after the huge file\n");
  const settings =
    storage === "loose"
      ? ["core.bigFileThreshold=6g", "core.compression=0"]
      : ["core.bigFileThreshold=1", "core.compression=2"];
  git(path, [...settings.flatMap((setting) => ["-c", setting]), "add", "-A"]);
  git(path, ["commit", "-qm", "Huge"]);
  rmSync(`${path}/huge`);
}
