import { expect, it } from "vitest";
import { ABBREVIATIONS, GLOBAL_ABBREVIATIONS } from "../../cli/abbreviations.js";
import { Arguments, UsageError } from "../../cli/arguments.js";
import { commandHelp } from "../../cli/help.js";
import { expectSameOutput } from "../support/compare.js";
import { scratch } from "../support/place.js";
import { project } from "../support/samples.js";

const place = project();
const generalHelp = place.bale("--help").toString();
const flagsIn = (help) => Object.fromEntries(help.match(/(?<=^ {2})-\S+(?: \S+)?/gm).map((flag) => [flag, ""]));
const limitFlags = flagsIn(generalHelp.slice(generalHelp.indexOf("Limits")));
const commands = /Commands:\n(.*?)\n\n/s.exec(generalHelp)[1].match(/(?<=^ {2})\S+/gm);
const gitsCommands = place.text("--list-cmds=builtins").split("\n");

/** Git cannot list these, so they are from its manuals, for 2.55. */
const UNLISTED = {
  "": `exec-path html-path man-path info-path paginate no-pager no-lazy-fetch no-replace-objects git-dir namespace
    work-tree bare config-env literal-pathspecs glob-pathspecs noglob-pathspecs icase-pathspecs no-optional-locks
    list-cmds attr-source no-advice version help`,
  "rev-parse": `parseopt sq-quote revs-only no-revs flags no-flags default prefix verify quiet sq short not abbrev-ref
    symbolic symbolic-full-name output-object-format all branches tags remotes glob exclude exclude-hidden disambiguate
    local-env-vars path-format git-dir git-common-dir resolve-git-dir git-path show-toplevel shared-index-path
    show-superproject-working-tree absolute-git-dir is-inside-git-dir is-inside-work-tree is-bare-repository show-cdup
    is-shallow-repository show-prefix show-object-format show-ref-format since after until before abbrev max-count`,
};

function gitsOptions(command) {
  if (command in UNLISTED) return UNLISTED[command].split(/\s+/);
  const ask = (flag) => place.exec(process.env.GITBALE_GIT ?? "git", command, flag, { check: false });
  const text = [ask("--git-completion-helper-all"), ask("-h")].map(({ stdout, stderr }) => stdout + stderr).join(" ");
  return [...new Set(text.replaceAll("[no-]", "").match(/(?<=--)[a-z][a-z-]*/g))];
}

/** The name of the option that `--word` is read as, or `undefined` if it is refused. */
function reader(command) {
  const flags = command
    ? { ...flagsIn(place.bale(command, "--help").toString()), ...limitFlags }
    : flagsIn(generalHelp);
  return (word) => {
    try {
      const abbreviations = command ? ABBREVIATIONS[command] : GLOBAL_ABBREVIATIONS;
      const [{ name, value }] = new Arguments([`--${word}`, "1"], flags, abbreviations).given;
      return value === null ? `no-${name}` : name;
    } catch (error) {
      if (error instanceof UsageError) return undefined;
      throw error;
    }
  };
}

it.each(["", ...commands.filter((name) => gitsCommands.includes(name))])(
  "reads no option of git %s as another, whole or as git lets it be cut short",
  (command) => {
    const [options, read] = [gitsOptions(command), reader(command)];
    expect(options.length).toBeGreaterThan(5);
    for (const option of options) {
      const starts = command in UNLISTED ? [] : [...option].map((_, at) => option.slice(0, at));
      const unique = starts.filter((start) => options.filter((each) => each.startsWith(start)).length === 1);
      for (const word of [option, ...unique]) expect(read(word) ?? option, `--${word}`).toBe(option);
    }
  },
);

it.each([
  ["", { git: "git-dir", conf: "confine-to", "max-e": "max-entries" }],
  ["ls-files", { ex: "exclude-standard", "exclude-s": "exclude-standard", exclude: undefined }],
  ["rev-parse", { sym: "symbolic-full-name", "abbrev-": "abbrev-ref", abbrev: undefined }],
  ["archive", { rep: "reproducible", rec: "recurse-submodules", re: undefined }],
])("takes the abbreviations in '%s' that are not git's", (command, words) => {
  const read = reader(command);
  for (const [word, name] of Object.entries(words)) expect(read(word), word).toBe(name);
});

it("lets a new option neither be abbreviated nor spoil an abbreviation", () => {
  const flags = { "--prefix=<prefix>": "", "--preserve": "" };
  expect(new Arguments(["--pre=x"], flags, ABBREVIATIONS.archive).value("prefix")).toBe("x");
  expect(() => new Arguments(["--pres"], flags, ABBREVIATIONS.archive)).toThrow("unknown option --pres");
});

it("refuses git's --exclude in ls-files", () => {
  expect(place.run("ls-files", "-o", "--exclude", "*.log")).toMatchObject({ status: 129, stdout: Buffer.alloc(0) });
});

it.each(["-h --tags", "--abbrev=5 --hash=9", "--hash=9 --abbrev=5", "--hash=9 --abbrev", "--abbrev=5 -s"])(
  "means by show-ref %s what git means",
  (line) => expectSameOutput(place, "show-ref", ...line.split(" ")),
);

it("shows help for a lone -h, also in show-ref", () => {
  expect(place.bale("show-ref", "-h").toString()).toMatch(/^usage: gitbale show-ref/);
});

it("fits help into 80 columns, and loses no word", () => {
  const long = "some words ".repeat(20).trim();
  const flags = { "-a": long, [`--${"b".repeat(40)}`]: long };
  const lines = commandHelp("new", { usage: long, summary: long, flags, examples: { [long]: long } });
  expect(lines.join(" ").match(/some\s+words/g)).toHaveLength(120);
  const all = [...lines, ...generalHelp.split("\n"), ...place.bale("archive", "--help").toString().split("\n")];
  expect(all.filter(({ length }) => length > 80)).toEqual([]);
});

it.each([
  ["archive -C .", 129, "-C goes before the command: gitbale -C <dir> archive"],
  ["info --git-dir=.git", 129, "--git-dir goes before the command"],
  ["archive -o ../x.rar", 0, "../x.rar will hold a plain tar"],
  ["info nope", 0, "the file nope is missing"],
  ["info --json nope", 0, "the file nope is missing"],
  ["ls-tree --name-only --long HEAD", 129, "cannot be used together"],
  ["ls-tree --object-only --name-only HEAD", 129, "cannot be used together"],
  ["rev-parse HEAD --short", 128, "--short needs a revision after it"],
])("explains %s", (line, code, text) => {
  const { status, stdout, stderr } = place.run(...line.split(" "));
  expect([status, stdout + stderr]).toEqual([code, expect.stringContaining(text)]);
});

it.each([
  "HEAD --abbrev-ref HEAD",
  "v1.0 --symbolic-full-name HEAD",
  "HEAD --short HEAD~ --show-prefix",
  "--verify HEAD --abbrev-ref",
])("applies the flags of rev-parse %s where git does", (line) =>
  expectSameOutput(place, "rev-parse", ...line.split(" ")),
);

it("prints git's long and short status", () => {
  const repo = scratch().init();
  const compare = (at, ...args) =>
    expectSameOutput(at, "-c", "advice.statusHints=false", "status", "--no-renames", ...args);
  compare(repo);
  compare(repo.commit({ "src/a b": "1", gone: "2", kept: "3" }));
  compare(repo.write({ "src/new/ü": "" }));
  compare(repo.write({ "src/a b": "changed" }));
  repo.write({ added: "4" }).git("add", "added");
  repo.git("rm", "-q", "gone");
  for (const args of [[], ["-s"], ["-uno"]]) compare(repo.at("src"), ...args);
});
