// A repository, a bundle and a ZIP, written by a built package with no help from git.
import { createHash } from "node:crypto";
import { cpSync, mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join, resolve } from "node:path";
import { pathToFileURL } from "node:url";
import type * as Gitbale from "../../api/node.js";

type Library = typeof Gitbale;

/** What any version must find in the samples. */
export interface Reading {
  readonly refs: Readonly<Record<string, string>>;
  /** The SHA-256 of the reproducible archive, by revision and format, such as "v1 zip". */
  readonly checksums: Readonly<Record<string, string>>;
}

const AUTHOR = { name: "Test", email: "test@example.com", time: 1_700_000_000, timezone: "+0100" };
const LINES = Array.from({ length: 400 }, (_, n) => `line ${n * n}\n`).join("");

export async function writeSamples(root: string, folder: string): Promise<void> {
  const library: Library = await import(pathToFileURL(resolve(root, "dist/api/node.js")).href);
  const scratch = mkdtempSync(join(tmpdir(), "gitbale-"));
  const repo = await library.initRepository(scratch, { env: {}, initialBranch: "main" });
  await writeHistory(library, repo, scratch);
  cpSync(repo.gitDir, join(folder, "repository.git"), { recursive: true });
  const bundle = await new Response(await library.createBundle(repo)).arrayBuffer();
  writeFileSync(join(folder, "repository.bundle"), new Uint8Array(bundle));
  await library.saveArchive(await library.archive(repo, { format: "zip" }), join(folder, "main.zip"));
  writeFileSync(join(folder, "reading.json"), `${JSON.stringify(await readSample(library, repo), null, 2)}\n`);
  await repo.close();
  rmSync(scratch, { recursive: true });
}

/** The first commit is only in a pack, with packed refs. The second is loose. */
async function writeHistory(library: Library, repo: Gitbale.Repository, workTree: string): Promise<void> {
  const commit = async (message: string, files: Record<string, string>): Promise<void> => {
    await library.editIndex(repo, async (index) => {
      for (const [path, text] of Object.entries(files)) {
        const mode = path === "link" ? 0o120000 : path.endsWith(".sh") ? 0o100755 : 0o100644;
        await index.add(path, library.encodeText(text), { mode });
      }
    });
    await library.commit(repo, { message, author: AUTHOR, committer: AUTHOR });
  };
  await commit("Start", { "lines.txt": LINES, "bin/run.sh": "#!/bin/sh\n", link: "lines.txt", empty: "" });
  await library.createTag(repo, "v1", { message: "Version 1", tagger: AUTHOR });
  await library.writePack(repo, { rev: "v1" });
  await library.packRefs(repo);
  for (let byte = 0; byte < 256; byte++)
    rmSync(join(workTree, ".git/objects", byte.toString(16).padStart(2, "0")), { recursive: true, force: true });
  await commit("Add more", {
    ".gitattributes": "version export-subst\n*.bat eol=crlf\nhidden export-ignore\n",
    "lines.txt": `${LINES}the end\n`,
    "bin/run.bat": "one\ntwo\n",
    "naïve/日本語.txt": "text\n",
    version: "$Format:%H$\n",
    hidden: "not archived\n",
  });
}

export async function readSample({ archive }: Library, repo: Gitbale.Repository): Promise<Reading> {
  const [refs, checksums]: Record<string, string>[] = [{}, {}];
  for (const rev of ["main", "v1"]) {
    refs[rev] = await repo.resolve(rev);
    for (const format of ["zip", "tar", "tar.gz"] as const) {
      const bytes = await (await archive(repo, { rev, format, reproducible: true })).bytes();
      checksums[`${rev} ${format}`] = createHash("sha256").update(bytes).digest("hex");
    }
  }
  return { refs, checksums };
}
