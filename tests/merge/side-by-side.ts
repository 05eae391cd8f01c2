// Many merges in one repository, made by one run of git and merged by another.
import { isDeepStrictEqual } from "node:util";
import { expect } from "vitest";
import { MemoryBackend, mergeTrees } from "../../api/node.js";
import { decodeText } from "../../lib/text.js";
import { noise, scratch } from "../support/place.js";

export const executable = (content) => ({ mode: "100755", content });
export const symlink = (content) => ({ mode: "120000", content });
export const submodule = (id) => ({ mode: "160000", id: id.length === 1 ? id.repeat(40) : id });

/**
 * Twenty lines that no other name's have. `edits` replaces lines by their number. Without the noise, git's weak hash of
 * lines would take some of these texts for renames of others.
 */
export function text(name, edits = {}) {
  const lineAt = (line) => `line ${line} of ${name} ${noise(3, `${line} ${name}`).toString("hex")}\n`;
  return Array.from({ length: 20 }, (_, line) => edits[line] ?? lineAt(line)).join("");
}

const data = (content) => `data ${Buffer.byteLength(content)}\n${content}\n`;

function fileCommand([path, file]) {
  if (file === null) return "";
  const { mode = "100644", content = file, id } = typeof file === "string" ? {} : file;
  return id ? `M ${mode} ${id} ${path}\n` : `M ${mode} inline ${path}\n${data(content)}`;
}

/** Each commit is `{ name, parents, files, time }`, and gets a branch. `files` is its whole tree; `null` is no file. */
export function importCommits(place, commits) {
  const marks = new Map(commits.map(({ name }, at) => [name, `:${at + 1}`]));
  const commands = commits.map(({ name, parents = [], files = {}, time }, at) => [
    `commit refs/heads/${name}\nmark ${marks.get(name)}\n`,
    `committer T <t@example.com> ${1_700_000_000 + (time ?? at)} +0000\n${data(name)}`,
    parents.map((parent, nth) => `${nth === 0 ? "from" : "merge"} ${marks.get(parent)}\n`),
    "deleteall\n",
    Object.entries(files).map(fileCommand),
  ]);
  place.git("fast-import", "--quiet", { input: commands.flat(2).join("") });
  return place;
}

/** Each situation is `{ base, ours, theirs }`, where a side lists what it changed. Gives the pairs of branches. */
export function importSituations(place, situations) {
  const commits = situations.flatMap(({ base, ours, theirs }, at) => [
    { name: `base${at}`, files: base },
    { name: `ours${at}`, parents: [`base${at}`], files: { ...base, ...ours } },
    { name: `theirs${at}`, parents: [`base${at}`], files: { ...base, ...theirs } },
  ]);
  importCommits(place, commits);
  return situations.map((_, at) => ({ ours: `ours${at}`, theirs: `theirs${at}` }));
}

/** For each pair, `{ isClean, tree, stages }`. */
export function gitMerges(place, pairs, config = {}) {
  const settings = Object.entries(config).flatMap(([key, value]) => ["-c", `${key}=${value}`]);
  const input = pairs.map(({ ours, theirs }) => `${ours} ${theirs}\n`).join("");
  const flags = ["--write-tree", "--stdin", "--no-messages", "--allow-unrelated-histories"];
  const records = decodeText(place.git(...settings, "merge-tree", ...flags, { input })).split("\0\0");
  return records.slice(0, -1).map((record) => {
    const [status, tree, ...stages] = record.split("\0");
    return { isClean: status === "1", tree, stages };
  });
}

export function asGitPrints({ tree, conflicts }) {
  const stages = conflicts.flatMap(({ path, base, ours, theirs }) =>
    [base, ours, theirs].flatMap((file, at) => (file ? `${file.mode.toString(8)} ${file.id} ${at + 1}\t${path}` : [])),
  );
  return { isClean: conflicts.length === 0, tree, stages };
}

async function ourMerges(place, pairs, config) {
  const repo = await place.open({ config, backends: [new MemoryBackend()] });
  const results = [];
  for (const pair of pairs) results.push(await mergeTrees(repo, { ...pair, allowUnrelatedHistories: true }));
  return results;
}

/** Gives gitbale's results, once they are known to be git's. */
export async function expectSameMerges(place, pairs, config = {}, describe = (at) => `merge ${at}`) {
  const [results, gits] = [await ourMerges(place, pairs, config), gitMerges(place, pairs, config)];
  expect(gits).toHaveLength(pairs.length);
  for (const [at, result] of results.entries()) expect(asGitPrints(result), describe(at)).toEqual(gits[at]);
  return results;
}

/**
 * A clean merge has to be git's. So have the conflicts, but for a few: where renames run into each other, git may drop
 * an edit, write a broken tree or crash.
 */
export async function expectNoWrongMerge(place, pairs, config, samples) {
  const [results, gits] = [await ourMerges(place, pairs, config), gitMergesOrCrashes(place, pairs, config)];
  const merges = results.map((result, at) => ({ ours: asGitPrints(result), git: gits[at], sample: samples[at] }));
  const differing = merges.filter(({ ours, git }) => !isDeepStrictEqual(ours, git));
  expect(differing.filter(({ ours, git }) => ours.isClean && git)).toEqual([]);
  expect(differing.length, JSON.stringify(differing[0])).toBeLessThanOrEqual(2 + pairs.length / 100);
}

function gitMergesOrCrashes(place, pairs, config) {
  try {
    return gitMerges(place, pairs, config);
  } catch {
    if (pairs.length === 1) return [undefined];
    const halves = [pairs.slice(0, pairs.length >> 1), pairs.slice(pairs.length >> 1)];
    return halves.flatMap((half) => gitMergesOrCrashes(place, half, config));
  }
}

export function expectSameSituations(situations, config = {}, place = scratch().init("repo", "--bare")) {
  return expectSameMerges(place, importSituations(place, situations), config, (at) => JSON.stringify(situations[at]));
}
