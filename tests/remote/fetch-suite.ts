// What a clone and a fetch must do, however the remote is reached. Git does the same beside it, over file://.
import { existsSync, readdirSync } from "node:fs";
import { expect, it, onTestFinished } from "vitest";
import { cloneRepository, fetchRemote } from "../../api/node.js";
import { noise, scratch } from "../support/place.js";
import { sample } from "../support/samples.js";

/** `count` commits on a branch, each with a new version of one file. */
export function addCommits(repo, branch, count, { from, time = 1_700_000_000 } = {}) {
  const commits = Array.from({ length: count }, (_, n) => {
    const text = `${branch} ${time + n}\n`;
    const head = `commit refs/heads/${branch}\ncommitter T <t@example.com> ${time + n} +0000\ndata 0\n`;
    return `${head}${n === 0 && from ? `from ${from}^0\n` : ""}M 644 inline dir/n\ndata ${text.length}\n${text}\n`;
  });
  repo.git("fast-import", "--quiet", "--force", { input: commits.join("") });
}

export const upstream = sample((...flags) => {
  const repo = scratch().init("repo", ...flags);
  repo.commit({ big: noise(40_000), "dir/a": "a\n", "dir/z": "z\n", ".gitattributes": "dir/a eol=crlf\n" });
  addCommits(repo, "main", 6, { from: "main", time: 1_700_000_100 });
  addCommits(repo, "topic/one", 2, { from: "main~3", time: 1_700_000_200 });
  repo.git("tag", "-a", "-m", "First", "v1", "main~4");
  repo.git("tag", "light", "main~1");
  repo.git("tag", "-a", "-m", "Aside", "aside", "topic/one");
  repo.git("reset", "-q", "--hard");
  return repo;
});

/** All that git would notice of a repository. `urls` are spelled alike. */
export function stateOf(place, ...urls) {
  const gitDir = place.text("rev-parse", "--absolute-git-dir");
  const read = (name) => (existsSync(`${gitDir}/${name}`) ? place.at(gitDir).read(name).toString() : "");
  const files = readdirSync(gitDir, { recursive: true, withFileTypes: true }).filter((entry) => entry.isFile());
  const names = files.map((entry) => `${entry.parentPath}/${entry.name}`.slice(gitDir.length + 1)).sort();
  const logs = names.filter((name) => name.startsWith("logs/"));
  const state = {
    refs: place.text("for-each-ref", "--format=%(refname) %(objectname) %(symref)"),
    head: read("HEAD"),
    history: place.text("rev-list", "--all", "--parents"),
    shallow: [...new Set(read("shallow").split("\n"))].sort(),
    fetchHead: read("FETCH_HEAD"),
    config: place.text("config", "--local", "--list").split("\n").sort(),
    logs: logs.map((name) => `${name}: ${read(name).replace(/^(\w+ \w+) [^\t]*\t(?:fetch[^\n]*(?=: ))?/gm, "$1 ")}`),
    leftovers: names.filter((name) => /\.lock$|tmp_/.test(name)),
    files:
      existsSync(place.file(".git")) && place.text("status", "--porcelain") + place.text("ls-files", "-s", "--eol"),
  };
  const spelled = urls.reduce((text, url) => text.replaceAll(url, "<url>"), JSON.stringify(state));
  return JSON.parse(spelled);
}

/** Clones `source` both ways. `both` fetches both ways, and `compare` holds the two against each other. */
export async function twins(serve, source, choices = {}, flags = []) {
  const place = source.at("..");
  const { url: base, options } = await serve(place);
  const name = source.path.split("/").at(-1);
  const [url, fileUrl] = [`${base}/${name}`, `file://${source.path}`];
  const [mine, theirs] = [place.at("mine"), place.at("theirs")];
  const warnings = [];
  const onWarning = ({ message }) => warnings.push(message);
  const repo = await cloneRepository(url, mine.path, { env: place.env, onWarning, ...options, ...choices });
  onTestFinished(() => repo.close());
  place.git("clone", "-q", "--template=", ...flags, fileUrl, "theirs");
  const compare = () => {
    // As in git, FETCH_HEAD leaves out the user's name.
    expect(stateOf(mine, url, url.replace(/[^/]*@/, ""))).toEqual(stateOf(theirs, fileUrl));
    mine.git("fsck", "--strict", "--no-dangling");
  };
  const fetch = (wish) => fetchRemote(repo, { ...options, ...wish });
  const both = async (wish, ...words) => {
    const changes = await fetch(wish);
    theirs.git("fetch", "-q", ...words);
    compare();
    return changes;
  };
  compare();
  return { repo, mine, theirs, url, warnings, fetch, both, compare };
}

function newestPackSize(place, before) {
  const names = readdirSync(place.file(".git/objects/pack")).filter((name) => !before.includes(name));
  return names
    .filter((name) => name.endsWith(".idx"))
    .map((name) => place.read(`.git/objects/pack/${name}`).readUInt32BE(1028));
}

/** `serve(place)` makes the repositories in a folder reachable, and gives `{ url, options }`. */
export function fetchSuite(serve) {
  it("clones, and then fetches new, forced and deleted refs with the tags that follow", async () => {
    const source = upstream();
    const { both } = await twins(serve, source);
    source.commit({ big: Buffer.concat([noise(40_000), Buffer.from("more")]) }, "Grow", "1700001000 +0000");
    addCommits(source, "main", 2, { from: "main", time: 1_700_002_000 });
    source.git("tag", "-a", "-m", "Between", "v2", "main~1");
    source.git("tag", "-a", "-m", "Old", "v0", "main~7");
    source.git("branch", "-m", "topic/one", "topic");
    source.git("tag", "unreached", source.text("commit-tree", "-m", "Alone", "main^{tree}"));
    const changes = await both({ prune: true }, "--prune");
    expect(changes.map(({ name, status }) => `${status} ${name}`).sort()).toEqual([
      "created refs/remotes/origin/topic",
      "created refs/tags/v0",
      "created refs/tags/v2",
      "fast-forward refs/remotes/origin/main",
      "pruned refs/remotes/origin/topic/one",
    ]);
    source.git("branch", "-f", "topic", "v1");
    expect(await both({})).toMatchObject([{ status: "forced", source: "refs/heads/topic" }]);
  });

  it("gets only the new commit, behind many that the remote does not know", async () => {
    const source = upstream();
    const { mine, fetch } = await twins(serve, source);
    addCommits(mine, "local", 70, { from: "main", time: 1_700_005_000 });
    mine.git("update-ref", "--stdin", {
      input: ["remotes/origin/main", "remotes/origin/topic/one"].map((name) => `delete refs/${name}\n`).join(""),
    });
    addCommits(source, "main", 1, { from: "main", time: 1_700_002_000 });
    const before = readdirSync(mine.file(".git/objects/pack"));
    await fetch({});
    // A commit, two trees and a blob, and perhaps the bases that complete a thin pack.
    const [count, other] = newestPackSize(mine, before);
    expect([count >= 4 && count <= 7, other]).toEqual([true, undefined]);
    expect(mine.text("rev-parse", "origin/main")).toBe(source.text("rev-parse", "main"));
    mine.git("fsck", "--strict", "--no-dangling");
  });

  it("keeps a clone shallow, deepens it, shortens it and completes it", async () => {
    const source = upstream();
    const { both } = await twins(serve, source, { depth: 2 }, ["--depth=2"]);
    addCommits(source, "main", 2, { from: "main", time: 1_700_002_000 });
    await both({});
    await both({ deepen: 3 }, "--deepen=3");
    addCommits(source, "main", 2, { from: "main", time: 1_700_003_000 });
    await both({ depth: 1 }, "--depth=1");
    await both({ unshallow: true }, "--unshallow");
  });

  it("completes a commit that a forced push has left behind", async () => {
    const source = upstream();
    addCommits(source, "main", 2, { from: "main", time: 1_700_002_000 });
    const { both } = await twins(serve, source, { depth: 1 }, ["--depth=1"]);
    source.git("update-ref", "refs/heads/main", "main~2");
    await both({ unshallow: true }, "--unshallow");
  });

  it("clones a remote that is shallow itself", async () => {
    const whole = upstream();
    whole.at("..").git("clone", "-q", "--bare", "--depth=3", "--no-single-branch", `file://${whole.path}`, "part");
    const { mine } = await twins(serve, whole.at("../part"));
    expect(mine.text("rev-parse", "--is-shallow-repository")).toBe("true");
  });
}
