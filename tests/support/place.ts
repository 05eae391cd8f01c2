// A scratch folder in which git, the oracle, and gitbale both run, cut off from the machine's own config.
import { spawnSync } from "node:child_process";
import { createHash } from "node:crypto";
import { existsSync, mkdirSync, mkdtempSync, readdirSync, readFileSync, writeFileSync } from "node:fs";
import { dirname, join, resolve } from "node:path";
import { fileURLToPath } from "node:url";
import { expect, onTestFinished } from "vitest";
import { openRepository } from "../../api/node.js";
import { decodeText, encodeText } from "../../lib/text.js";
import { HAS_RESIDENTS, runCommand, runFromShell } from "./resident.js";

export const ROOT = fileURLToPath(new URL("../..", import.meta.url));
export const COMMAND = join(ROOT, "dist/gitbale.cjs");
export const WHEN = "1700000000 +0100";

/** A path as Node needs it when it may hold bytes that are not UTF-8. */
const native = (path) => Buffer.from(encodeText(path));

const GIT = process.env.GITBALE_GIT ?? "git";
/** Programs that do the same with files for their input and output as with pipes. Archivers do not. */
const TAKES_FILES = new Set([GIT, "git", "git-lfs", "chmod", "cp", "diff", "find", "mkfifo", "mv", "unzip"]);
/** Otherwise glibc hands zlib's state back to the kernel after each object, which is most of the time of a fast-import. */
const KEEP_HEAP = { MALLOC_TRIM_THRESHOLD_: "16777216", MALLOC_MMAP_THRESHOLD_: "4194304" };
const GIT_SETTINGS = ["protocol.file.allow=always", "gc.auto=0", "maintenance.auto=false"];

/** A process of its own with pipes, unless a resident does the same for less. */
function start(program, args, options) {
  if (HAS_RESIDENTS && TAKES_FILES.has(program)) return runFromShell(program, args, options);
  const needsOwnNode = options.input !== undefined || Object.keys(options.env).some((name) => name.startsWith("NODE_"));
  const isCommand = program === process.execPath && args[0] === COMMAND;
  if (HAS_RESIDENTS && isCommand && !needsOwnNode) return runCommand(COMMAND, args.slice(1), options);
  return spawnSync(program, args, { ...options, maxBuffer: 2 ** 30 });
}

/** What `git init` wrote, by all that it depends on. Writing that again is much cheaper than running git. */
const emptyRepositories = new Map();

/** As `{ name: bytes or folder }`. */
function readFolder(path) {
  const read = (entry) => (entry.isDirectory() ? readFolder : readFileSync)(join(path, entry.name));
  return Object.fromEntries(readdirSync(path, { withFileTypes: true }).map((entry) => [entry.name, read(entry)]));
}

function writeFolder(path, folder) {
  mkdirSync(path, { recursive: true });
  for (const [name, content] of Object.entries(folder))
    (Buffer.isBuffer(content) ? writeFileSync : writeFolder)(join(path, name), content);
}

export class Place {
  constructor(path, home) {
    this.path = path;
    this.home = home;
    this.env = { HOME: home, GIT_CONFIG_NOSYSTEM: "1", GIT_ATTR_NOSYSTEM: "1", TZ: "UTC", LC_ALL: "C.UTF-8" };
  }

  at(relative) {
    return new Place(resolve(this.path, relative), this.home);
  }

  file(relative) {
    return join(this.path, relative);
  }

  read(relative) {
    return readFileSync(native(this.file(relative)));
  }

  /** Takes `{ path: content }`, and makes folders as needed. */
  write(files) {
    for (const [name, content] of Object.entries(files)) {
      mkdirSync(native(dirname(this.file(name))), { recursive: true });
      writeFileSync(native(this.file(name)), typeof content === "string" ? encodeText(content) : content);
    }
    return this;
  }

  /** Runs a program. A last argument that is an object may hold `input`, `env`, `when`, and `check: false`. */
  exec(program, ...args) {
    const { input, env, when = WHEN, check = true } = typeof args.at(-1) === "object" ? args.pop() : {};
    const identity = ["AUTHOR", "COMMITTER"].flatMap((role) => [
      [`GIT_${role}_NAME`, "Zoë Test"],
      [`GIT_${role}_EMAIL`, "test@example.com"],
      [`GIT_${role}_DATE`, when],
    ]);
    const { status, signal, stdout, stderr, error } = start(program, args, {
      cwd: this.path,
      input: typeof input === "string" ? encodeText(input) : input,
      env: {
        PATH: process.env.PATH,
        GIT_OPTIONAL_LOCKS: "0",
        ...KEEP_HEAP,
        ...Object.fromEntries(identity),
        ...this.env,
        ...env,
      },
    });
    if (error && error.code !== "EPIPE") throw error;
    if (check && status !== 0) throw new Error(`${program} ${args.join(" ")}: exit ${status ?? signal}: ${stderr}`);
    return { status, stdout, stderr: stderr.toString() };
  }

  /** Git's standard output, as bytes. GITBALE_GIT names another git to compare with. */
  git(...args) {
    return this.exec(GIT, ...GIT_SETTINGS.flatMap((setting) => ["-c", setting]), ...args).stdout;
  }

  /** The same as trimmed text. */
  text(...args) {
    return decodeText(this.git(...args)).trim();
  }

  /** Runs the built command with nothing on PATH, and returns `{ status, stdout, stderr }`. */
  run(...args) {
    const options = typeof args.at(-1) === "object" ? args.pop() : {};
    const env = { PATH: "", GITBALE_PURE: process.env.GITBALE_PURE, ...options.env };
    return this.exec(process.execPath, COMMAND, ...args, { check: false, ...options, env });
  }

  /** The standard output of a command that must succeed. */
  bale(...args) {
    const { status, stdout, stderr } = this.run(...args);
    expect(status, stderr).toBe(0);
    return stdout;
  }

  /** Opens the repository here through the library. It is closed when the test ends. */
  async open(options = {}) {
    const repo = await openRepository(this.path, { env: this.env, ...options });
    onTestFinished(() => repo.close());
    return repo;
  }

  init(name = "repo", ...flags) {
    const place = this.at(name);
    const isPlain = flags.every((flag) => /^--(?:bare$|object-format=)/.test(flag));
    const isUntouched = !existsSync(place.path) && readdirSync(this.home).length === 0;
    const key = isPlain && isUntouched && JSON.stringify([flags, { ...this.env, HOME: "" }, process.umask()]);
    if (emptyRepositories.has(key)) writeFolder(place.path, emptyRepositories.get(key));
    else {
      this.git("init", "-q", "-b", "main", "--template=", ...flags, name);
      if (key) emptyRepositories.set(key, readFolder(place.path));
    }
    return place;
  }

  commit(files = {}, message = "Change files", when = WHEN) {
    this.write(files).git("add", "-Af");
    this.git("commit", "-q", "--allow-empty", "-m", message, { when });
    return this;
  }

  /** An independent copy of this folder, to change. */
  copy() {
    const place = scratch();
    place.exec("cp", "-a", this.path, "repo");
    return place.at("repo");
  }
}

/** A new empty folder, with an empty home folder of its own. */
export function scratch() {
  const root = mkdtempSync(join(process.env.GITBALE_SCRATCH, "t"));
  for (const name of ["work", "home"]) mkdirSync(join(root, name));
  return new Place(join(root, "work"), join(root, "home"));
}

/** Bytes that do not compress, the same for the same seed. */
export function noise(size, seed = 0) {
  return createHash("shake128", { outputLength: size }).update(String(seed)).digest();
}

/** Everything that an async iterable yields. */
export async function gather(items) {
  const all = [];
  for await (const item of items) all.push(item);
  return all;
}

/** Expects a promise to reject with a `GitError` of this code, whose message matches. */
export async function expectFailure(promise, code, message = /./) {
  await expect(promise).rejects.toMatchObject({ name: "GitError", code, message: expect.stringMatching(message) });
}
