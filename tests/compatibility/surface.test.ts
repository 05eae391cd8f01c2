import { readFileSync } from "node:fs";
import { beforeAll, describe, expect, it } from "vitest";
import { reachableDeclarations } from "../../scripts/build/declarations.js";
import { brokenTypes } from "../../scripts/release/check-types.js";
import { lostNames, readDeclarations, readSurface } from "../../scripts/release/surface.js";
import { ROOT, scratch } from "../support/place.js";

const RELEASED = `${ROOT}tests/compatibility/released`;
const surface = JSON.parse(readFileSync(`${RELEASED}/surface.json`, "utf8"));
const entries = Object.values(surface.entries).map(({ declarations }) => declarations);
const types = reachableDeclarations(`${RELEASED}/types`, entries);

it("keeps every released export, command, flag and code", async () => {
  expect(lostNames(surface, await readSurface(ROOT))).toEqual([]);
});

it("has types that stand in for the released ones", () => {
  expect(brokenTypes(surface, types, readDeclarations(ROOT), scratch().path)).toEqual([]);
});

describe("the check of names", () => {
  const lostBy = (from, to) => lostNames(surface, JSON.parse(JSON.stringify(surface).replace(from, to)));

  it.each([
    ['"saveArchive"', '"save"', "gitbale/node exports saveArchive"],
    ['"ArchiveOptions"', '"Options"', "gitbale declares ArchiveOptions"],
    ['"gitbale/web"', '"gitbale/browser"', "gitbale/web exports HttpFileSystem"],
    ['"gitbale fsck"', '"gitbale check"', "gitbale fsck"],
    ['"-o=<>"', '"-O=<>"', "gitbale archive -o=<>"],
    ['"--lfs"', '"--lfs=<>"', "gitbale archive --lfs"],
    ['"LOCKED"', '"BUSY"', "error LOCKED"],
    ['"LFS_POINTERS"', '"POINTERS"', "warning LFS_POINTERS"],
  ])("notices %s becoming %s", (from, to, lost) => {
    expect(lostBy(from, to)).toContain(lost);
  });

  it("lets additions pass", () => {
    expect(lostBy('"--lfs"', '"--lfs[=<>]","--new"')).toEqual([]);
  });
});

describe("the check of types", () => {
  /** Compares the released types with an edited copy of themselves. */
  function brokenBy(edits) {
    const edited = new Map(types);
    for (const [from, to] of edits) {
      const path = [...edited.keys()].find((each) => edited.get(each).match(from));
      expect(path, String(from)).toBeDefined();
      edited.set(path, edited.get(path).replace(from, to));
    }
    return brokenTypes(surface, types, edited, scratch().path);
  }

  const BREAKS = [
    ["a dropped option", /(interface StageOptions [^}]*?)force\?/, "$1forced?", "gitbale stage"],
    ["a new required option", /interface FsckOptions .*/, "$& depth: number;", "gitbale fsck"],
    ["a new required parameter", /(function decodeText\(.*?)\)/, "$1, strict: boolean)", "gitbale decodeText"],
    ["a wider result", /(function isValidRefName.*): boolean/, "$1: boolean | null", "gitbale isValidRefName"],
    ["a dropped field of a result", /(interface RepositoryInfo [^}]*?readonly )/, "$1old_", "gitbale inspect"],
    ["a dropped method", / reloadConfig\(/, " reload(", "gitbale Repository"],
    ["a narrower parameter of a method", /( header\(id: )string(\): Promise)/, '$1"HEAD"$2', "gitbale ObjectStore"],
    [
      "a narrower parameter of a constructor",
      /(constructor\(code: ErrorCode, message: )string/,
      '$1"x"',
      "gitbale GitError",
    ],
    ["a new duty of a file system", /interface FileSystem \{/, "$& watch(): void;", "gitbale openRepository"],
    ["a dropped choice", / \| "CASE_COLLISION"/, "", "gitbale WarningCode"],
    ["a dropped option of a constructor", / retries\?/, " tries?", "gitbale/web HttpFileSystem"],
  ];
  let broken = [];
  beforeAll(() => {
    broken = brokenBy(BREAKS.map(([, from, to]) => [from, to])).map((text) => text.split(":")[0]);
  });

  it.each(BREAKS)("notices %s", (_, _from, _to, name) => {
    expect(broken).toContain(name);
  });

  it("blames no name that is unchanged", () => {
    expect(broken).not.toContain("gitbale shortId");
  });

  it("lets additions pass", () => {
    const additions = [
      [/interface StageOptions .*/, "$& dryRun?: boolean;"],
      [/interface RepositoryInfo .*/, "$& readonly more: string;"],
      [/interface Archive .*/, "$& text(): string;"],
      [/class Repository \{/, "$& more(): void;"],
      [/interface FileSystem \{/, "$& watch?(): void;"],
      [/(function decodeText\(.*?)\)/, "$1, strict?: boolean)"],
      [/type ErrorCode =/, '$& "NEW" |'],
      [/type WarningCode =/, '$& "NEW" |'],
    ];
    expect(brokenBy(additions)).toEqual([]);
  });
});
