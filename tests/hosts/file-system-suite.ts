// What every file system must do. tests/runtimes runs it too, on those that need a browser or another package.
import { afterAll, beforeAll, describe, expect, it } from "vitest";
import {
  archive,
  commit,
  fsck,
  initRepository,
  openRepository,
  snapshot,
  stage,
  status,
  verify,
} from "../../api/index.js";
import { expectFailure, scratch } from "../support/place.js";
import { filesOf, unpack } from "../support/unpack.js";
import { AWKWARD, fixture, LARGE, MOVIE } from "./fixture.js";

const bytes = (text) => new TextEncoder().encode(text);
const byPath = (entries) => entries.filter(({ kind }) => kind !== "folder").sort((a, b) => (a.path < b.path ? -1 : 1));
const asBuffer = (data) => Buffer.from(data);
const contents = (data) => byPath(unpack(data));

/** Every copy of the fixture holds the same commits, so git makes each archive once. */
const gitsArchives = new Map();
function gitsArchive(place, ...args) {
  if (!gitsArchives.has(args.join())) gitsArchives.set(args.join(), place.git("archive", ...args));
  return gitsArchives.get(args.join());
}

/**
 * `mount` puts a repository on the file system, and gives `{ fs, root, stop }`. `writes` and `links` say what it can
 * do. With `bare`, it serves the git directory alone, and cannot list folders.
 */
export function fileSystemSuite(title, { writes = false, links = false, bare = false, skip = false }, mount) {
  describe.skipIf(skip)(title, () => {
    let [place, fs, root, stop, probe, repo] = [];
    beforeAll(async () => {
      place = fixture({ links });
      ({ fs, root, stop } = await mount(place));
      probe = `${root.replace(/\/$/, "")}${bare ? "" : "/.git"}/probe`;
      repo = await openRepository(root, { fs });
    });
    afterAll(async () => {
      await repo?.close();
      await stop?.();
    });

    const read = async (path, offset = 0, length = 100, options = undefined) => {
      const file = await fs.open(path, options);
      try {
        return file && Buffer.from(await file.read(offset, length));
      } finally {
        await file?.close();
      }
    };
    const text = async (path) => (await read(path))?.toString();
    const made = async (options) => (await archive(repo, options)).bytes();

    it("tells a file's size, and knows a folder", async () => {
      expect(await fs.stat(`${probe}/large`)).toMatchObject({ kind: "file", size: LARGE.length });
      expect(await fs.stat(`${probe}/empty`)).toMatchObject({ kind: "file", size: 0 });
      expect(await fs.stat(root)).toMatchObject({ kind: "directory" });
      expect(await fs.stat(`${repo.gitDir}/objects`)).toMatchObject({ kind: "directory" });
    });

    it("reads any range, and fewer bytes only at the end", async () => {
      const file = await fs.open(`${probe}/large`);
      const ranges = [0, 1, 32_767, 262_144, 699_990, 700_000, 800_000].flatMap((at) =>
        [0, 20, 300_000].map((n) => [at, n]),
      );
      const found = await Promise.all(ranges.map(([at, length]) => file.read(at, length)));
      await file.close();
      expect(file.stat.size).toBe(LARGE.length);
      expect(found.map(asBuffer)).toEqual(ranges.map(([at, length]) => LARGE.subarray(at, at + length)));
    });

    it("reads an empty file, and one with an awkward name", async () => {
      expect([await text(`${probe}/empty`), await text(`${probe}/${AWKWARD}`)]).toEqual(["", "awkward"]);
    });

    it("answers undefined where nothing of the kind is there", async () => {
      for (const path of [`${probe}/none`, `${probe}/none/deeper`, `${probe}/large/below`]) {
        expect([await fs.stat(path), await fs.open(path)]).toEqual([undefined, undefined]);
        if (!bare) expect(await fs.readDirectory(path)).toBeUndefined();
      }
      expect(await fs.open(`${probe}/folder`)).toBeUndefined();
      if (!bare) expect(await fs.readDirectory(`${probe}/large`)).toBeUndefined();
    });

    it("archives a branch, a tag and a short id as git does", async () => {
      for (const rev of ["HEAD", "v1", "topic/ü#%41", ...place.text("log", "-2", "--format=%h").split("\n")])
        expect(asBuffer(await made({ rev, format: "tar" })), rev).toEqual(gitsArchive(place, rev));
      expect(contents(await made({}))).toEqual(contents(gitsArchive(place, "--format=zip", "HEAD")));
    });

    it("lists the refs that git lists", async () => {
      const listed = (await repo.refs.list()).map(({ id, name }) => `${id} ${name}`);
      expect(listed).toEqual(place.text("show-ref").split("\n"));
    });

    it("includes nested submodules", async () => {
      const part = (folder) => filesOf(place.at(folder).git("archive", `--prefix=${folder}/`, "HEAD"));
      expect(filesOf(await made({ recurseSubmodules: true, paths: ["vendor"] }))).toEqual({
        ...part("vendor/lib"),
        ...part("vendor/lib/inner"),
      });
    });

    it("replaces an LFS pointer with its content", async () => {
      expect(contents(await made({ lfs: true, paths: ["film.mov"] }))).toMatchObject([{ content: MOVIE }]);
    });

    it("archives what changed since a tag", async () => {
      const changes = await archive(repo, { since: "v1" });
      const changed = (filter) =>
        place.text("diff", "--name-only", `--diff-filter=${filter}`, "v1", "HEAD").split("\n");
      expect(Object.keys(filesOf(await changes.bytes()))).toEqual(changed("AM"));
      expect((await changes.summary).deleted).toEqual(changed("D"));
    });

    it("verifies git's archive, and tells it from another commit's", async () => {
      const zip = gitsArchive(place, "--format=zip", "v1");
      expect(await verify(repo, zip)).toMatchObject({ ok: true });
      expect(await verify(repo, zip, { rev: "HEAD" })).toMatchObject({ added: ["gone.txt"], changed: ["top.txt"] });
    });

    it("finds the repository intact", async () => {
      expect(await fsck(repo)).toMatchObject({ ok: true });
    });

    it("snapshots the index", async () => {
      const staged = await (await snapshot(repo, { staged: true })).bytes();
      expect(contents(staged)).toEqual(contents(gitsArchive(place, place.text("write-tree"))));
    });

    if (bare) {
      it("has no working tree to snapshot", () => expectFailure(snapshot(repo), "NO_WORK_TREE"));
      return;
    }

    it("lists a folder", async () => {
      const listed = (await fs.readDirectory(probe)).map(({ name, kind }) => `${name}: ${kind}`);
      expect(listed.sort()).toEqual(["empty: file", "folder: directory", `${AWKWARD}: file`, "large: file"]);
    });

    it("snapshots the working tree, with the modes that git would stage", async () => {
      const taken = byPath(unpack(await (await snapshot(repo)).bytes()));
      const tracked = place.text("ls-files", "-z", "--recurse-submodules").split("\0").filter(Boolean);
      expect(taken.map(({ path }) => path)).toEqual([...tracked, "untracked.txt"].sort());
      for (const { path, kind, content } of taken) {
        expect(kind, path).toBe({ link: "link", "run.sh": "executable" }[path] ?? "file");
        expect(content, path).toEqual(asBuffer(kind === "link" ? "top.txt" : place.read(path)));
      }
    });

    it("sees the changes that git status sees", async () => {
      const expected = place.git("status", "--porcelain").toString().trimEnd().split("\n");
      expect((await status(repo)).map(({ path }) => path)).toEqual(expected.map((line) => line.slice(3)));
    });

    if (links) {
      it("follows a symlink only when asked to", async () => {
        expect(await fs.stat(`${root}/link`)).toMatchObject({ kind: "symlink" });
        expect([await fs.readLink(`${root}/link`), await fs.readLink(`${root}/top.txt`)]).toEqual([
          "top.txt",
          undefined,
        ]);
        expect(await fs.realPath(`${root}/docs/../link`)).toBe(`${root}/top.txt`);
        expect(await fs.realPath(`${root}/none`)).toBeUndefined();
        expect(await text(`${root}/link`)).toBe("edited on disk\n");
        expect(await read(`${root}/link`, 0, 1, { noFollow: true })).toBeUndefined();
      });
    }
    if (!writes) return;

    const folder = async (name) => {
      await fs.makeDirectory(`${repo.gitDir}/written/${name}`);
      return `${repo.gitDir}/written/${name}`;
    };

    it("writes a new file in parts, also after a flush and from a buffer that is used again", async () => {
      const path = `${await folder("parts")}/file`;
      const [writer, buffer] = [await fs.create(path, { mode: 0o444 }), bytes("-one-")];
      await writer.write(buffer.subarray(1, 4));
      buffer.set(bytes(" two "));
      await writer.flush();
      await writer.write(buffer);
      await writer.close();
      expect(await text(path)).toBe("one two ");
    });

    it("gives a name to just one of those who create it at once", async () => {
      const path = `${await folder("race")}/file.lock`;
      const writers = (await Promise.all(Array.from({ length: 8 }, () => fs.create(path)))).filter(Boolean);
      for (const writer of writers) await writer.close();
      expect(writers).toHaveLength(1);
    });

    it("appends, losing nothing when several do", async () => {
      const path = `${await folder("append")}/log`;
      await Promise.all([..."abcd"].map((letter) => fs.append(path, bytes(letter))));
      expect([...(await text(path))].sort().join("")).toBe("abcd");
    });

    it("renames a file over another, and into another folder", async () => {
      const [here, there] = [await folder("here"), await folder("there")];
      await fs.append(`${here}/new`, bytes("new"));
      await fs.append(`${there}/old`, bytes("the old one"));
      await fs.rename(`${here}/new`, `${there}/old`);
      expect([await text(`${here}/new`), await text(`${there}/old`)]).toEqual([undefined, "new"]);
    });

    it("removes a file if it is there, and a folder only if it is empty", async () => {
      const path = await folder("remove");
      await fs.append(`${path}/file`, bytes("x"));
      expect([await fs.removeDirectory(path), await fs.removeDirectory(`${path}/file`)]).toEqual([false, false]);
      await fs.remove(`${path}/file`);
      await fs.remove(`${path}/file`);
      expect([await fs.removeDirectory(path), await fs.removeDirectory(path)]).toEqual([true, false]);
      expect([await fs.stat(path), await fs.readDirectory(path)]).toEqual([undefined, undefined]);
    });

    it("holds a new repository whose commits git accepts", async () => {
      const path = await folder("project");
      const project = await initRepository(path, { fs });
      for (const line of ["one\n", "two\n"]) {
        await fs.append(`${path}/notes.txt`, bytes(line));
        await stage(project, ["."]);
        await commit(project, { message: line, author: { name: "Zoë Test", email: "test@example.com" } });
      }
      await project.close();
      const [copy, folders] = [scratch(), ["."]];
      for (const at of folders) {
        for (const { name, kind } of await fs.readDirectory(`${path}/${at}`)) {
          if (kind === "directory") folders.push(`${at}/${name}`);
          else copy.write({ [`${at}/${name}`]: await read(`${path}/${at}/${name}`, 0, 10_000) });
        }
      }
      expect([copy.text("fsck", "--strict"), copy.text("status", "--porcelain")]).toEqual(["", ""]);
      expect([copy.text("log", "--format=%s"), copy.text("show", "HEAD:notes.txt")]).toEqual(["two\none", "one\ntwo"]);
    });

    it("refuses to confuse files and folders, and names the path", async () => {
      const path = await folder("refuse/full");
      await fs.append(`${path}/file`, bytes("kept"));
      const refused = (call) => expectFailure(Promise.resolve().then(call), "IO_ERROR", /written\/refuse/);
      await refused(() => fs.create(`${path}/none/file`));
      await refused(() => fs.makeDirectory(`${path}/file`));
      await refused(() => fs.remove(path));
      await refused(() => fs.append(path, bytes("x")));
      await refused(() => fs.rename(`${path}/file`, path));
      await refused(() => fs.rename(`${path}/none`, `${path}/file`));
      expect(await text(`${path}/file`)).toBe("kept");
    });
  });
}
