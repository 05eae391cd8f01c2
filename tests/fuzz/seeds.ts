// Valid inputs to start from, all taken or made from testrepos/.
import { execFileSync } from "node:child_process";
import { mkdtempSync, readdirSync, readFileSync, rmSync, statSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { archive, openRepository } from "../../api/node.js";
import { parsePackEntry, parsePackIndex, serializePacketLines } from "../../api/parse.js";
import { repositoryInput } from "./repository-target.js";

const SAMPLE = "testrepos/sample.git";
const REVISIONS = [
  "HEAD~2^{tree}:src",
  "v1.0^{}",
  "main@{u}",
  "@{-1}@{2}^2",
  ":/Add",
  ":2:a",
  "HEAD^{/table}~",
  "main@{1 day ago}",
];
const FORMATS =
  "$Format:%h %<(9,trunc)%s %w(20,1,2)%B%+b %aN %aI%d %(describe:tags,match=v*) %(trailers:only,unfold)$ $Id$\n";

const [ONE, TWO] = ["1a", "2b"].map((digits) => digits.repeat(20));
/** What servers say, by target. */
const MESSAGES = {
  advertisement: [
    [`${ONE} HEAD\0symref=HEAD:refs/heads/main object-format=sha1`, `${TWO} refs/tags/v`, `${ONE} refs/tags/v^{}`],
    ["# service=git-receive-pack", `${"0".repeat(40)} capabilities^{}\0atomic`, `${ONE} .have`, `shallow ${TWO}`],
    ["version 2", "ls-refs=unborn", "fetch=shallow filter", "object-format=sha256"],
  ],
  "ref-listing": [["unborn HEAD symref-target:refs/heads/main", `${TWO} refs/tags/v peeled:${ONE}`], ["ERR no"]],
  "push-report": [
    ["unpack ok", "ok refs/for/main", "option refname refs/changes/1", `option old-oid ${ONE}`, "option forced-update"],
    ["unpack index-pack failed", "ng refs/heads/main unpacker error", "ok refs/tags/v", `option new-oid ${TWO}`],
  ],
};
const asPackets = (lines) => serializePacketLines([...lines.map((line) => Buffer.from(`${line}\n`)), "flush"]);

function filesUnder(folder) {
  const names = readdirSync(folder, { recursive: true }).sort();
  return names
    .filter((name) => statSync(join(folder, name)).isFile())
    .map((name) => [name, readFileSync(join(folder, name))]);
}

/** Every object of the sample, each after those that it names. */
async function objectsOf(repo) {
  const objects = new Map();
  const add = async (id) => {
    const object = await repo.objects.read(id);
    const text = Buffer.from(object.data).toString("latin1");
    const named =
      object.type === "tree"
        ? (await repo.objects.readTree(id)).map((entry) => entry.id)
        : (text.match(/\b[0-9a-f]{40}\b/g) ?? []);
    for (const each of named) if (!objects.has(each)) await add(each);
    objects.set(id, { ...object, text });
  };
  for (const { id } of await repo.refs.list()) await add(id);
  return objects;
}

/** The sample as objects that the target hashes itself, so that a change to any of them is still reachable. */
function editableRepository(objects, files, extra) {
  const ids = [...objects.keys()];
  const symbolic = (text) =>
    ids.reduce(
      (result, id, n) =>
        result.replaceAll(id, `@@${n};`).replaceAll(Buffer.from(id, "hex").toString("latin1"), `##${n};`),
      text,
    );
  const shorten = (text) =>
    text.replace(/(?:row .*\n)+/, (rows) => rows.slice(-30)).replace(/^\$Format.*\n/, () => FORMATS);
  return repositoryInput([
    ...[...objects.values()].map(({ type, text }) => [type, symbolic(shorten(text))]),
    ...files
      .filter(([name]) => !name.startsWith("objects"))
      .map(([name, bytes]) => [`.git/${name}`, symbolic(bytes.toString("latin1"))]),
    ...Object.entries(extra),
  ]);
}

export async function makeSeeds() {
  const scratch = mkdtempSync(join(tmpdir(), "gitbale-seeds-"));
  execFileSync("tar", ["-xzf", "testrepos/modern.tar.gz", "-C", scratch]);
  const [sample, modern] = [filesUnder(SAMPLE), filesUnder(scratch)];
  rmSync(scratch, { recursive: true, force: true });
  const named = (pattern) =>
    [...sample, ...modern]
      .filter(([name, bytes]) => pattern.test(name) && bytes.length < 40_000)
      .map(([, bytes]) => bytes);

  const repo = await openRepository(SAMPLE, { env: {} });
  const objects = await objectsOf(repo);
  const ofType = (wanted, pattern = /^/) =>
    [...objects.values()].filter(({ type, text }) => type === wanted && pattern.test(text)).map(({ data }) => data);
  const archives = (format, ...variants) =>
    Promise.all(
      variants.map(async (options) => (await archive(repo, { format, paths: ["bin", "docs"], ...options })).bytes()),
    );
  const [pack] = named(/^objects.*\.pack$/);
  const offsets = parsePackIndex(named(/^objects.*\.idx$/)[0]).entries.map(({ offset }) => offset);
  const entries = offsets.map((offset) => ({ ...parsePackEntry(pack, offset), offset }));
  const asStored = (files, prefix, cut) =>
    repositoryInput(files.map(([name, bytes]) => [prefix + name.slice(cut), bytes.toString("latin1")]));
  const checkout = (name) =>
    asStored(
      modern.filter(([path]) => path.startsWith(`${name}/`)),
      "",
      name.length + 1,
    );

  const seeds = {
    "loose-object": named(/objects\/..\//).slice(0, 12),
    commit: ofType("commit"),
    tree: ofType("tree"),
    tag: ofType("tag"),
    delta: entries.filter(({ type }) => type === "delta").map(({ data }) => data),
    "pack-entry": [pack, ...entries.map(({ offset, end }) => pack.subarray(offset, end))],
    "pack-index": named(/\.idx$/),
    index: named(/(?:^|\/)index$/),
    "packed-refs": named(/packed-refs$/),
    reftable: named(/\.ref$/),
    reflog: named(/logs\/HEAD$/),
    "bundle-header": [readFileSync("testrepos/sample.bundle").subarray(0, 400)],
    config: [...named(/config$/), Buffer.from('[a "b\\"c"] d = " e\\n" \\\n f ; g\n')],
    ignore: [...ofType("blob", /\*\.log/), Buffer.from("!a/**/[[:alpha:]b-d]?\\ \n/x/\n")],
    attributes: [...ofType("blob", /export-ignore/), Buffer.from('[attr]m -a !b\n"x\\101 *" m c=d\n')],
    revision: REVISIONS.map((text) => Buffer.from(text)),
    "packet-lines": [Buffer.from("0005a00010002000400000009done\n"), ...MESSAGES.advertisement.map(asPackets)],
    ...Object.fromEntries(Object.entries(MESSAGES).map(([name, messages]) => [name, messages.map(asPackets)])),
    zip: await archives("zip", {}, { level: 0 }, { level: 9, paths: ["src"] }),
    tar: (await archives("tar", {}, { prefix: "p".repeat(120), paths: ["docs"] })).map((tar) =>
      tar.subarray(0, tar.findLastIndex(Boolean) + 1536),
    ),
    "tar-gz": await archives("tgz", {}, { level: 0, paths: ["VERSION"] }),
    repository: [
      editableRepository(objects, sample, {
        arguments: "HEAD\n\n",
        ".git/info/attributes": "* ident text=auto\n*.md working-tree-encoding=UTF-16\n",
      }),
      editableRepository(objects, sample, {
        arguments: "stable^{/Add}\nv1.0\n:(glob)**/*.b*\n:!docs",
        ".git/shallow": "",
      }),
      asStored(sample, ".git/", 0),
      checkout("reftable-sha256"),
      checkout("many-files"),
    ],
  };
  await repo.close();
  return seeds;
}
