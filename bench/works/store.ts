// Work on all the objects of a repository.
import { readdirSync, readFileSync, statSync } from "node:fs";
import { GITBALE, git, gitDirOf } from "../measure.js";
import { requireSame } from "./same-files.js";
import { program, type Turn, type Work } from "./work.js";

/** Each side stores the repository's largest pack, with an index, in an empty repository. */
export const indexpack: Work = {
  label: "indexPack",
  ours: (turn) => turn.run(...program("index-pack"), emptyRepository(turn), largestPack(turn)),
  theirs: (turn) =>
    turn.run("sh", "-c", 'exec git -C "$0" index-pack --stdin < "$1"', emptyRepository(turn), largestPack(turn)),
  check(ours, theirs): void {
    const [a, b] = [ours, theirs].map(({ output }) => readFileSync(packFiles(output, ".idx")[0]));
    if (!a.equals(b)) throw new Error("The indexes differ, so no time is reported.");
  },
};

export const fsck: Work = {
  label: "fsck",
  ours: ({ run }) => run(...GITBALE, "fsck"),
  theirs: ({ run }) => run("git", "fsck", "--no-dangling"),
};

export const bundle: Work = {
  label: "createBundle",
  ours: ({ run, output }) => run(...program("bundle"), output),
  theirs: ({ run, output }) => run("git", "bundle", "create", "-q", output, "--all"),
  check(ours, theirs): void {
    const [a, b] = [ours, theirs].map(({ output }) => git(".", ["bundle", "list-heads", output]).split("\n"));
    requireSame(a, b);
    // A clone hashes every object, and fails if one that the refs reach is missing.
    git(".", ["clone", "-q", "--mirror", ours.output, `${ours.output}-clone`]);
  },
};

function emptyRepository({ repository, output }: Turn): string {
  const format = git(repository, ["rev-parse", "--show-object-format"]).trim();
  git(".", ["init", "-q", "--bare", `--object-format=${format}`, output]);
  return output;
}

function largestPack({ repository }: Turn): string {
  const [largest] = packFiles(repository, ".pack").sort((a, b) => statSync(b).size - statSync(a).size);
  if (!largest) throw new Error(`${repository} has no pack.`);
  return largest;
}

function packFiles(repository: string, ending: string): string[] {
  const folder = `${gitDirOf(repository)}/objects/pack`;
  return readdirSync(folder).flatMap((name) => (name.endsWith(ending) ? `${folder}/${name}` : []));
}
