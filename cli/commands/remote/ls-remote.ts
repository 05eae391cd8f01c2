import { GitError, listRemote, type RemoteRef } from "../../../api/node.js";
import type { Arguments } from "../../arguments.js";
import { type Call, type Command, Exit } from "../../command.js";
import { locate, TRANSFER_FLAGS } from "../../remote.js";
import { printLines } from "../../terminal.js";

/** What git exits with when `--exit-code` finds no ref. */
const NO_MATCH = 2;

/** The classes of a pattern, as far as a ref's name can hold their members. */
const CLASSES = new Map(
  Object.entries({
    alnum: "0-9A-Za-z",
    alpha: "A-Za-z",
    digit: "0-9",
    graph: "!-~",
    lower: "a-z",
    print: "!-~",
    punct: "!-/:-@[-`{-~",
    upper: "A-Z",
    xdigit: "0-9A-Fa-f",
  }),
);
const TOKEN = /\\(.)|\[([!^]?)((?:\[:\w+:]|\\.|.)(?:\[:\w+:]|\\.|[^\]\\])*)]|./gs;
const MEMBER = /\[:(\w+):]|\\?(.)(?:-\\?(.))?/gs;

export const lsRemoteCommand: Command = {
  usage: "[<options>] [<source> [<pattern>...]]",
  summary: "List the refs of another repository",
  flags: {
    "-b, --branches": "only branches",
    "--heads": "the same",
    "-t, --tags": "only tags",
    "--refs": "leave out HEAD, and what tags lead to",
    "--symref": "also show where HEAD leads",
    "--exit-code": "exit with 2 if no ref matches",
    "-q, --quiet": "show no progress",
    ...TRANSFER_FLAGS,
  },
  examples: {
    "ls-remote github:owner/name": "every ref",
    "ls-remote --tags origin 'v1.*'": "some tags of a configured remote",
  },

  async run(call: Call): Promise<number> {
    const { args } = call;
    const [typed = await usualRemote(call), ...patterns] = args.operands;
    const { source, options } = await locate(call, typed, true);
    const { refs } = await listRemote(source, { ...options, prefixes: prefixesOf(args) });
    const globs = patterns.map(globFor);
    const isSelected = (line: string): boolean =>
      globs.length === 0 || globs.some((glob) => glob.test(line.split("\t")[1]));
    const lines = refs.flatMap((ref) => linesOf(ref, args)).filter(isSelected);
    printLines(lines);
    return lines.length === 0 && args.has("exit-code") ? NO_MATCH : Exit.done;
  },
};

/** The remote of the current branch, or the only one, or "origin". */
async function usualRemote({ open }: Call): Promise<string> {
  const { config, refs } = await open();
  const branch = (await refs.follow("HEAD")).name.replace("refs/heads/", "");
  const names = config.subsections("remote");
  const name = config.get(`branch.${branch}.remote`) ?? (names.length === 1 ? names[0] : "origin");
  if (name !== "origin" || names.includes(name)) return name;
  throw new GitError("INVALID_ARGUMENT", "no remote is configured to list refs from; name a URL");
}

function prefixesOf(args: Arguments): string[] | undefined {
  const prefixes = [
    ...(args.has("branches") || args.has("heads") ? ["refs/heads/"] : []),
    ...(args.has("tags") ? ["refs/tags/"] : []),
  ];
  return prefixes.length > 0 ? prefixes : args.has("refs") ? ["refs/"] : undefined;
}

/** A pattern matches the last names of a ref, and its wildcards take slashes too. */
function globFor(pattern: string): RegExp {
  const source = pattern.replace(TOKEN, (token, escaped, negation, members) => {
    if (members) return `[${negation && "^"}${setOf(members)}]`;
    return token === "*" ? ".*" : token === "?" ? "." : literal(escaped ?? token);
  });
  return new RegExp(`(?:^|/)${source}$`);
}

function setOf(members: string): string {
  return members.replace(MEMBER, (_, name, first, last) => {
    if (name) return CLASSES.get(name) ?? "";
    return last >= first ? `${literal(first)}-${literal(last)}` : literal(first);
  });
}

function literal(text: string): string {
  return text.replace(/\W/g, "\\$&");
}

function linesOf({ name, id, peeled, target }: RemoteRef, args: Arguments): string[] {
  return [
    ...(target && args.has("symref") ? [`ref: ${target}\t${name}`] : []),
    `${id}\t${name}`,
    ...(peeled && !args.has("refs") ? [`${peeled}\t${name}^{}`] : []),
  ];
}
