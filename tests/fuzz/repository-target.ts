// A whole repository in memory, from one input. The input is a list of sections, each `\n--8<-- <name>\n<content>`.
// A name is a path, or a type for an object. No mutation would keep ids right, so objects are hashed here, and `@@n;`
// and `##n;` stand for the id of the nth object so far, in hex and in bytes.
import assert from "node:assert/strict";
import { createHash } from "node:crypto";
import { deflateSync } from "node:zlib";
import * as gitbale from "../../api/index.js";
import { checkError, SMALL_LIMITS } from "./parser-targets.js";

const MARK = "\n--8<-- ";
const latin1 = (text) => Buffer.from(text, "latin1");

/** Takes `[name, content]` pairs, with one character for each byte. */
export function repositoryInput(sections) {
  return latin1(sections.map(([name, content]) => `${MARK}${name}\n${content}`).join(""));
}

function build(input) {
  const fs = new gitbale.MemoryFileSystem();
  const ids = [];
  const idOf = (_, kind, n) => ids[n]?.toString(kind === "@@" ? "hex" : "latin1") ?? "";
  for (const section of Buffer.from(input).toString("latin1").split(MARK).slice(1, 100)) {
    const name = section.split("\n", 1)[0];
    const content = latin1(section.slice(name.length + 1).replace(/(@@|##)(\d\d?);/g, idOf));
    if (/^(?:blob|tree|commit|tag)$/.test(name)) {
      const object = Buffer.concat([latin1(`${name} ${content.length}\0`), content]);
      ids.push(createHash("sha1").update(object).digest());
      fs.writeFile(
        `/.git/objects/${ids.at(-1).toString("hex").replace(/../, "$&/")}`,
        deflateSync(object, { level: 0 }),
      );
    } else fs.writeFile(name.slice(0, 200), content);
  }
  return fs;
}

async function attempt(work) {
  try {
    return await work();
  } catch (error) {
    return checkError(error);
  }
}

export async function repositoryTarget(input) {
  const fs = await attempt(() => build(input));
  const repo = fs && (await attempt(() => gitbale.openRepository("/", { fs, ...SMALL_LIMITS })));
  if (!repo) return;
  const asked = String(await attempt(async () => Buffer.from((await fs.open("/arguments")?.read(0, 500)) ?? []))).split(
    "\n",
  );
  const options = {
    rev: asked[0] || "HEAD",
    since: asked[1] || undefined,
    paths: asked.slice(2).filter(Boolean),
    lfs: input.length % 3 === 0,
  };
  const format = input.length % 2 ? "zip" : "tar";
  const bytes = await attempt(async () =>
    (await gitbale.archive(repo, { ...options, format, recurseSubmodules: input.length % 5 === 0 })).bytes(),
  );
  // An archive that was written must read back as that very commit.
  const result =
    bytes &&
    (await attempt(() =>
      gitbale.verify(repo, bytes, { ...options, prefix: "", recurseSubmodules: input.length % 5 === 0 }),
    ));
  const dependsOnTheClock = /%[-+ ]?[ac][rh]/.test(latin1(input).toString("latin1"));
  if (result && !dependsOnTheClock) assert.ok(result.ok, JSON.stringify(result));
  await attempt(async () => (await gitbale.snapshot(repo, { format: "tar", staged: input.length % 7 === 0 })).bytes());
  await attempt(() => gitbale.inspect(repo, { file: "README.md" }));
  await attempt(() => gitbale.walkCommits(repo, { order: "topological", hide: asked[1] || [] }).next());
  if (input.length % 4 === 0) await attempt(() => gitbale.fsck(repo));
  await repo.close();
}
