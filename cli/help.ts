import type { Flags } from "./arguments.js";
import type { Command } from "./command.js";
import { LIMIT_FLAGS } from "./limit-flags.js";
import { table } from "./terminal.js";

const EXAMPLES = {
  "archive -o app.zip": "HEAD as a ZIP",
  "archive --prefix=app/ -o app.tar.gz v1.0": "a release tarball",
  "snapshot -o code.zip": "the working tree as it is now",
  "verify app.tar.gz v1.0": "does the tarball hold exactly v1.0?",
};

function section(title: string, rows: Flags, before = ""): string[] {
  const entries = Object.entries(rows).map(([label, text]) => [before + label, text] as const);
  return entries.length > 0 ? ["", `${title}:`, ...table(entries, "  ")] : [];
}

export function generalHelp(commands: ReadonlyMap<string, Command>, flags: Flags): string[] {
  return [
    "usage: gitbale [-C <dir>] [--git-dir=<dir>] [-c <key>=<value>] <command> [<args>]",
    "",
    "Turns a commit, the index or a working tree into a ZIP or a tar, without git.",
    ...section("Commands", Object.fromEntries([...commands].map(([name, { summary }]) => [name, summary]))),
    ...section("Options", flags),
    ...section("Limits, before or after the command", LIMIT_FLAGS),
    ...section("Examples", EXAMPLES, "gitbale "),
    "",
    "gitbale <command> --help lists a command's options.",
  ];
}

export function commandHelp(name: string, { usage, summary, flags, examples }: Command): string[] {
  return [
    `usage: gitbale ${name} ${usage}`,
    "",
    `${summary}.`,
    ...section("Options", flags),
    ...section("Examples", examples, "gitbale "),
  ];
}
