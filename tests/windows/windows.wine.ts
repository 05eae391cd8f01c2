// The built package on Windows Node, compared with git on the same files.
import { readdirSync, renameSync, symlinkSync, utimesSync } from "node:fs";
import { describe, expect, it } from "vitest";
import { expectSameTar, expectSameZip } from "../support/compare.js";
import { gitServer } from "../support/git-server.js";
import { COMMAND, noise, scratch } from "../support/place.js";
import { filesOf } from "../support/unpack.js";
import { bale, NODE, native, onWindows, slashed, WINE_ENV } from "./wine.js";

const sample = scratch()
  .init()
  .commit({ "top.txt": "one\ntwo\n", "src/a.txt": "a\n", "src/deep/b.txt": "b\n", "src/größe 日本.txt": "c\n" });
const TRACKED = Object.keys(filesOf(sample.git("archive", "HEAD")));
const names = (archive) => Object.keys(filesOf(archive));
const quoted = (path) => path.replaceAll("\\", "\\\\");

/** What the library makes of a repository, opened at `path` with these options. */
const survey = (place, path, options = {}) =>
  onWindows(
    place,
    async ({ openRepository, archive, status }, path, options) => {
      const warnings = [];
      const repo = await openRepository(path, {
        env: {},
        ...options,
        onWarning: (each) => warnings.push(each.message),
      });
      const tar = await (await archive(repo, { format: "tar", subfolder: repo.subfolder })).bytes();
      const changes = (await status(repo)).map((each) => `${each.index}${each.workTree} ${each.path}`);
      const { workTree, subfolder } = repo;
      const mark = repo.config.get("test.mark");
      await repo.close();
      return { workTree, subfolder, tar: Buffer.from(tar).toString("base64"), changes, warnings, mark };
    },
    path,
    options,
  );
const sound = (place = sample) => ({ tar: place.git("archive", "HEAD").toString("base64"), changes: [], warnings: [] });

describe("the command", () => {
  it("archives, verifies and reports as git does", async () => {
    const place = sample.copy().write({ "src/a.txt": "changed\n", "src/new.txt": "" });
    await bale(place, "archive", "-o", native(place.file("../out.zip")));
    expectSameZip(place.read("../out.zip"), place.git("archive", "--format=zip", "HEAD"));
    expect(String(await bale(place, "verify", "..\\out.zip"))).toContain("matches commit");
    expect(await bale(place, "status", "--porcelain")).toEqual(place.git("status", "--porcelain"));
  });

  it("leaves out of a snapshot what core.excludesFile names, and the archive itself", async () => {
    const place = sample.copy().write({ "secret.env": "x", "../ignore": "*.env\n", "out.zip": "earlier" });
    place.git("config", "core.excludesFile", native(place.file("../ignore")));
    await bale(place, "snapshot", "-o", "out.zip");
    expect(names(place.read("out.zip"))).toEqual(TRACKED);
  });

  it("takes --git-dir and --work-tree with a drive", async () => {
    const places = [`--git-dir=${native(sample.file(".git"))}`, `--work-tree=${native(sample.path)}`];
    expect(filesOf(await bale(scratch(), ...places, "snapshot"))).toEqual(filesOf(sample.git("archive", "HEAD")));
  });

  it("finds a file for info", async () => {
    expect(JSON.parse(await bale(sample.at("src"), "info", "--json", "a.txt"))).toMatchObject({
      root: slashed(sample.path),
      commit: sample.text("rev-parse", "HEAD"),
      pathInArchive: "src/a.txt",
    });
  });

  it("takes backslashes in ls-tree", async () => {
    const ours = await bale(sample, "ls-tree", "HEAD", "src\\deep\\", native(sample.file("top.txt"), "w:"));
    expect(ours).toEqual(sample.git("ls-tree", "HEAD", "src/deep/", "top.txt"));
  });

  it("archives a subfolder whose case on disk differs from the tree's", async () => {
    const place = sample.copy();
    renameSync(place.file("src"), place.file("SRC"));
    const ours = await bale(place.at("SRC"), "archive");
    expect(filesOf(ours)).toEqual(filesOf(sample.at("src").git("archive", "HEAD")));
  });

  it("discards -o NUL", async () => {
    const place = sample.copy();
    expect(JSON.parse(await bale(place, "archive", "--json", "-o", "NUL")).files).toBe(TRACKED.length);
    expect(readdirSync(place.path)).toEqual(readdirSync(sample.path));
  });

  it("shows its bar on one line of a console, and names as they are", () => {
    const place = sample.copy().write({ "../slow.cjs": "let now = 0; Date.now = () => (now += 1000);" });
    const onConsole = (line) =>
      place
        .exec(
          "script",
          "-qec",
          `stty cols 100 rows 30; wine "${NODE}" -r ../slow.cjs "Z:${COMMAND}" ${line}`,
          "/dev/null",
          { env: WINE_ENV },
        )
        .stdout.toString();
    const shown = onConsole("archive -o größe.zip");
    const progress = shown.slice(shown.indexOf("Archiving"), shown.indexOf("Wrote"));
    expect(progress).toMatch(/█.*░/s);
    expect(progress).not.toContain("\n");
    expect(shown).toContain("größe.zip");
  });
});

describe("a native path", () => {
  it.each([
    ["with a drive", () => native(sample.path)],
    ["with a drive in lower case", () => slashed(sample.path, "w:")],
    ["in capitals", () => native(sample.path).toUpperCase()],
    ["from the root of the current drive", () => native(sample.path, "")],
    ["from the current folder of a drive", () => "w:repo"],
    ["that is relative", () => ".\\repo\\src\\.."],
    ["that starts with \\\\?\\", () => native(sample.path, "\\\\?\\W:")],
    ["on a share", () => native(sample.path, "\\\\server\\share")],
    ["on a share, after \\\\?\\", () => native(sample.path, "\\\\?\\UNC\\server\\share")],
  ])("%s names a repository, a git directory and a working tree", async (_, path) => {
    const above = sample.at("..");
    expect(await survey(above, path())).toMatchObject(sound());
    expect(await survey(above, ".", { gitDir: `${path()}\\.git`, workTree: path() })).toMatchObject(sound());
    expect(await survey(above, ".", { env: { GIT_DIR: `${path()}\\.git`, GIT_WORK_TREE: path() } })).toMatchObject(
      sound(),
    );
  });

  it("may be longer than 260 characters", async () => {
    const place = scratch()
      .init(`${"long-name-".repeat(10)}/`.repeat(3))
      .commit({ "a/b": "1" });
    expect(await survey(sample, native(place.path))).toMatchObject(sound(place));
  });

  it("is read from the environment, includes, alternates, .git files and commondir", async () => {
    const main = sample.copy();
    main.git("worktree", "add", "-q", "../linked");
    const [linked, own] = [main.at("../linked"), main.at(".git/worktrees/linked")];
    renameSync(main.file(".git/objects"), main.file("../objects"));
    renameSync(own.file("index"), main.file("../index"));
    linked.write({ ".git": `gitdir: ${native(own.path)}\r\n` });
    own.write({ commondir: `${native(main.file(".git"))}\n` });
    main.write({
      ".git/objects/info/alternates": `${native(main.file("../objects"))}\r\n`,
      "../settings/global": `[include]\npath = ${quoted(native(main.file("../settings/first")))}`,
      "../settings/first": `[include]\npath = ${quoted("..\\second")}`,
      "../second": "[test]\nmark = included",
    });
    const env = { GIT_INDEX_FILE: native(main.file("../index")), GIT_CONFIG_GLOBAL: "..\\settings\\global" };
    expect(await survey(linked, ".", { env })).toMatchObject({ ...sound(), mark: "included" });
    main.write({ ".git/objects/info/alternates": "" });
    env.GIT_ALTERNATE_OBJECT_DIRECTORIES = `..\\settings;${native(main.file("../objects"))}`;
    expect(await survey(linked, ".", { env })).toMatchObject(sound());
  });

  it("stops a search, and confines a repository", async () => {
    const env = { GIT_CEILING_DIRECTORIES: `C:\\other;${native(sample.path, "w:")}` };
    await expect(survey(sample.at("src/deep"), ".", { env })).rejects.toThrow("NOT_A_REPOSITORY");
    const place = sample.copy().write({ "../outside": "[test]\nmark = leaked" });
    const options = { confineTo: native(place.path) };
    expect(await survey(place, ".", options)).toMatchObject(sound());
    place.git("config", "include.path", "absent\\..\\..\\..\\outside");
    await expect(survey(place, ".", options)).rejects.toThrow("OUTSIDE_CONFINEMENT");
  });

  it.each([
    [() => "src\\deep", "src/deep"],
    [() => ":!src\\deep", ":!src/deep"],
    [() => ".\\src\\*.txt", "src/*.txt"],
    [() => slashed(sample.file("src/deep"), "w:"), "src/deep"],
    [() => `${native(sample.path).toUpperCase()}\\top.txt`, "top.txt"],
    [() => native(sample.file("src"), "\\\\?\\W:"), "src"],
  ])("is a pathspec, as in Git for Windows (%#)", async (ours, gits) => {
    const program = async ({ openRepository, archive }, path) =>
      Buffer.from(await (await archive(await openRepository(), { format: "tar", paths: [path] })).bytes()).toString(
        "base64",
      );
    expectSameTar(Buffer.from(await onWindows(sample, program, ours()), "base64"), sample.git("archive", "HEAD", gits));
  });

  it.each([
    ["the disk", "W:", false],
    ["a PromisesFileSystem", "W:", true],
    ["a PromisesFileSystem on a share", "\\\\server\\share", true],
  ])("says where to write, through %s", async (_, volume, isPromises) => {
    const place = scratch();
    const program = async (gitbale, folder, isPromises) => {
      const fs = isPromises ? new gitbale.PromisesFileSystem(gitbale.fs) : undefined;
      const config = { "user.name": "Test", "user.email": "test@example.com" };
      const repo = await gitbale.initRepository(`${folder}\\new\\repo`, { fs, config });
      gitbale.fs.mkdirSync(`${folder}\\new\\repo\\src`);
      gitbale.fs.writeFileSync(`${folder}\\new\\repo\\src\\a.txt`, "a\n");
      await gitbale.stage(repo, ["src\\a.txt"]);
      await gitbale.commit(repo, { message: "First" });
      await gitbale.writePack(repo, { rev: "HEAD", directory: `${folder}\\packs\\here` });
      await repo.close();
    };
    await onWindows(sample, program, native(place.path, volume), isPromises);
    const repo = place.at("new/repo");
    expect([repo.text("fsck", "--strict"), repo.text("status", "-s"), repo.text("ls-files")]).toEqual([
      "",
      "",
      "src/a.txt",
    ]);
    expect(repo.text("config", "core.filemode")).toBe("false");
    const index = readdirSync(place.file("packs/here")).find((name) => name.endsWith(".idx"));
    expect(repo.text("verify-pack", "-v", place.file(`packs/here/${index}`))).toContain(repo.text("rev-parse", "HEAD"));
  });
});

describe("another repository", () => {
  const SHARE = "\\\\server\\share";
  const changesIn = (place) => [place.text("fsck", "--strict"), place.text("status", "-s", "--ignored")].join("");

  it.each([
    ["a drive", (path) => native(path), "W:"],
    ["the root of the current drive", (path) => native(path, ""), "W:"],
    ["a relative path", () => ".\\bare.git\\", "W:"],
    ["a share", (path) => native(path, SHARE), SHARE],
    ["\\\\?\\", (path) => native(path, "\\\\?\\W:"), "W:"],
    ["file:///W:/", (path) => `file:///${slashed(path)}`],
    ["file:///W:\\", (path) => `file:///${native(path)}`],
    ["file://W:/", (path) => `file://${slashed(path)}`],
    ["file://server/share", (path) => `file:${slashed(path, SHARE)}`],
  ])("is cloned, pushed to and fetched from by %s", async (_, spell, storedVolume) => {
    const place = scratch();
    place.git("clone", "-q", "--bare", sample.path, "bare.git");
    const source = spell(place.file("bare.git"));
    const program = async ({ cloneRepository, pushRemote, fetchRemote }, source) => {
      const repo = await cloneRepository(source, "new\\clone");
      await pushRemote(repo, { refspecs: ["main:refs/heads/pushed"] });
      await fetchRemote(repo, { remote: source.replace(/^\./, "..\\.."), refspecs: ["pushed:refs/heads/back"] });
      await repo.close();
    };
    await onWindows(place, program, source);
    const clone = place.at("new/clone");
    expect(clone.text("config", "remote.origin.url")).toBe(
      storedVolume ? slashed(place.file("bare.git"), storedVolume) : source,
    );
    expect([changesIn(clone), clone.text("rev-parse", "back")]).toEqual(["", sample.text("rev-parse", "HEAD")]);
  });

  it("gives its name to the folder of a clone or a download, also as a bundle", async () => {
    const place = scratch();
    sample.git("bundle", "create", "-q", place.file("all.bundle"), "--all");
    await bale(place, "clone", "-q", `${native(sample.path)}\\`);
    await bale(place, "clone", "-q", ".\\all.bundle");
    expect([changesIn(place.at("repo")), changesIn(place.at("all"))]).toEqual(["", ""]);
    const other = scratch();
    await bale(other, "download", `${native(sample.file(".git"))}\\`);
    expect(String(other.read("repo/src/deep/b.txt"))).toBe("b\n");
  });

  it("may have branches whose names differ only in case", async () => {
    const source = sample.copy();
    source.git("branch", "Topic");
    source.commit().git("branch", "topic");
    await bale(source.at(".."), "clone", "-q", "repo", "clone");
    const clone = source.at("../clone");
    await bale(clone, "fetch");
    expect(clone.text("rev-parse", "origin/Topic", "origin/topic")).toBe(source.text("rev-parse", "Topic", "topic"));
  });

  it("has submodules beside it on a share", async () => {
    const place = scratch();
    place.init("inner").commit({ "i.txt": "i" });
    const outer = place.init("outer");
    outer.git("submodule", "add", "-q", "../inner", "lib/inner");
    const source = native(outer.commit().path, SHARE);
    await bale(place, "-c", "protocol.file.allow=always", "clone", "-q", "--recursive", source, "clone");
    expect([changesIn(place.at("clone")), String(place.read("clone/lib/inner/i.txt"))]).toEqual(["", "i"]);
  });

  it("is read over HTTP with _netrc, into a cache or a temporary file that has no name", async () => {
    const served = scratch();
    const large = served.init("large").commit({ "large.bin": noise(5 * 2 ** 20) });
    const login = `Basic ${btoa("zoe:secret")}`;
    const quirk = ({ headers }) => (headers.authorization === login ? undefined : { status: 401 });
    const url = `${(await gitServer(served, { quirk })).url}/large`;
    const place = scratch().write({ _netrc: "machine 127.0.0.1\r\nlogin zoe\r\npassword secret\r\n" });
    const program = async ({ openRemote, cloneRepository, archive, saveArchive }, url, home) => {
      const env = { USERPROFILE: home };
      const cache = `${home}\\cache`;
      for (const [name, options] of Object.entries({ a: {}, b: { cache }, c: { cache: ".\\cache", offline: true } })) {
        const repo = await openRemote(url, { env, ...options });
        await saveArchive(await archive(repo, { format: "tar" }), `${name}.tar`);
        await repo.close();
      }
      await (await cloneRepository(url, `${home}\\clone`, { env })).close();
    };
    await onWindows(place, program, url, native(place.path));
    for (const name of "abc") expectSameTar(place.read(`${name}.tar`), large.git("archive", "HEAD"));
    expect(changesIn(place.at("clone"))).toBe("");
  });
});

describe("checkout", () => {
  function withBranch(change) {
    const place = sample.copy();
    place.git("checkout", "-q", "-b", "other");
    change(place);
    place.commit().git("checkout", "-q", "main");
    return place;
  }

  it("changes the case of names, converts line ends, and writes a symlink as a file", async () => {
    const source = withBranch((place) => {
      for (const name of ["top.txt", "src"]) place.git("mv", name, name.toUpperCase());
      symlinkSync("SRC", place.file("link"));
      place.write({ "run.sh": "" }).exec("chmod", "+x", "run.sh");
    });
    const env = { GIT_CONFIG_COUNT: "1", GIT_CONFIG_KEY_0: "core.autocrlf", GIT_CONFIG_VALUE_0: "true" };
    await bale(source.at(".."), "clone", "-q", "repo", "clone", env);
    const clone = source.at("../clone");
    await bale(clone, "checkout", "-q", "other", env);
    expect([String(clone.read("TOP.TXT")), String(clone.read("link"))]).toEqual(["one\r\ntwo\r\n", "SRC"]);
    expect(clone.text("status", "-s", { env })).toBe("");
  });

  it.each(["aux.c", "a:b", "dot./a"])("refuses %s, and changes nothing", async (name) => {
    const place = withBranch((place) => place.write({ [name]: "", "top.txt": "changed" }));
    const program = async ({ openRepository, checkout }) => checkout(await openRepository(), { rev: "other" });
    await expect(onWindows(place, program)).rejects.toThrow("UNSAFE_PATH");
    expect(place.text("status", "-sb")).toBe("## main");
  });

  it("leaves a folder that a program is in, and goes on", async () => {
    const place = withBranch((place) => place.git("rm", "-qr", "src"));
    const program = async ({ openRepository, checkout }) => checkout(await openRepository(".."), { rev: "other" });
    await onWindows(place.at("src"), program);
    expect([place.text("status", "-sb"), readdirSync(place.file("src"))]).toEqual(["## other", []]);
  });
});

describe("config", () => {
  it.each([
    ["on PATH", (root) => ({ Path: `C:\\other;${root}\\Git\\cmd` })],
    ["in its own shell", (root) => ({ PATH: `${root}\\Git\\mingw64\\bin` })],
    ["behind Scoop's stand-in", (root) => ({ PATH: `${root}\\shims` })],
    ["in Program Files", (root) => ({ ProgramFiles: root })],
  ])("is read from a Git for Windows %s", async (_, envFor) => {
    const programs = scratch();
    programs.write({
      ...{ "Git/cmd/git.exe": "", "Git/mingw64/bin/git.exe": "", "shims/git.exe": "" },
      "shims/git.shim": `path = "${native(programs.file("Git/cmd/git.exe"))}"\r\n`,
      "Git/etc/gitconfig": "[core]\nautocrlf = true\n[include]\npath = %(prefix)/more",
      "Git/etc/gitattributes": "b.txt export-ignore\n",
      "Git/mingw64/more": "[test]\nmark = prefix",
    });
    const settings = [
      "-c",
      "core.autocrlf=true",
      "-c",
      `core.attributesFile=${programs.file("Git/etc/gitattributes")}`,
    ];
    programs.git(...settings, "clone", "-q", sample.path, "clone");
    const clone = programs.at("clone");
    const tar = clone.git(...settings, "archive", "HEAD").toString("base64");
    const ours = await survey(clone, ".", { env: envFor(native(programs.path)) });
    expect(ours).toMatchObject({ tar, changes: [], mark: "prefix" });
  });

  it("is read from HOME, else HOMEDRIVE and HOMEPATH if that is there, else USERPROFILE", async () => {
    const homes = scratch();
    for (const name of ["home", "drive", "profile"]) {
      homes.write({ [`${name}/.gitconfig`]: "[include]\npath = ~/more", [`${name}/more`]: `[test]\nmark = ${name}` });
    }
    const env = {
      USERPROFILE: native(homes.file("profile")),
      HOMEDRIVE: "W:",
      HOMEPATH: native(homes.file("drive"), ""),
    };
    const markWith = async (more) => (await survey(sample, ".", { env: { ...env, ...more } })).mark;
    expect(await markWith({ HOME: native(homes.file("home")) })).toBe("home");
    expect(await markWith({})).toBe("drive");
    expect(await markWith({ HOMEDRIVE: "Q:" })).toBe("profile");
  });
});

it("records no inode, as Git for Windows does, and then reads no unchanged file", async () => {
  const place = scratch().init().write({ "a.txt": "a" });
  utimesSync(place.file("a.txt"), 1700000000, 1700000000);
  const opened = await onWindows(place, async ({ openRepository, stage, status, diskFileSystem }) => {
    await stage(await openRepository(), ["."]);
    const paths = [];
    const open = (path, options) => paths.push(path) && diskFileSystem.open(path, options);
    await status(await openRepository(".", { fs: { ...diskFileSystem, open } }));
    return paths.map((path) => path.split("/").at(-1));
  });
  expect(place.text("ls-files", "--debug")).toMatch(/ino: 0\n/);
  expect([opened.includes("index"), opened.includes("a.txt")]).toEqual([true, false]);
});

describe("a file that is open", () => {
  it.each(["index", "promises", "archive"])("is replaced once it has been closed (%s)", async (kind) => {
    const place = sample.copy().write({ "new.txt": "", "../out.tar": "earlier" });
    const program = async (gitbale, kind) => {
      const { fs, sleep } = gitbale;
      const repo = await gitbale.openRepository(
        ".",
        kind === "promises" ? { fs: new gitbale.PromisesFileSystem(fs) } : {},
      );
      const held = fs.openSync(kind === "archive" ? "..\\out.tar" : ".git\\index", "r");
      const order = [];
      const closing = sleep(800).then(() => order.push("closed") && fs.closeSync(held));
      if (kind === "archive") await gitbale.saveArchive(await gitbale.archive(repo, { format: "tar" }), "..\\out.tar");
      else await gitbale.stage(repo, ["new.txt"]);
      order.push("replaced");
      await closing;
      return order;
    };
    expect(await onWindows(place, program, kind)).toEqual(["closed", "replaced"]);
    if (kind === "archive") expectSameTar(place.read("../out.tar"), place.git("archive", "HEAD"));
    else expect(place.text("status", "-s")).toBe("A  new.txt");
  });

  it("fails the change in the end, and leaves no lock", async () => {
    const place = sample.copy().write({ "new.txt": "" });
    const program = async ({ fs, openRepository, stage }) => {
      const held = fs.openSync(".git\\index", "r");
      await stage(await openRepository(), ["new.txt"]).finally(() => fs.closeSync(held));
    };
    await expect(onWindows(place, program)).rejects.toThrow(/IO_ERROR.*cannot replace/);
    expect(readdirSync(place.file(".git"))).not.toContain("index.lock");
  });
});
