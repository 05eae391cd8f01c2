import type { Flags } from "./arguments.js";
import type { Command } from "./command.js";
import { LIMIT_FLAGS } from "./limit-flags.js";

const EXAMPLES = {
  "archive -o app.zip": "HEAD as a ZIP",
  "archive --prefix=app/ -o app.tar.gz v1.0": "a release tarball",
  "snapshot -o code.zip": "the working tree as it is now",
  "verify app.tar.gz v1.0": "does the tarball hold exactly v1.0?",
};

const WIDTH = 80;
/** The text of a longer label starts on the next line, so that one label does not squeeze every row. */
const LONGEST_LABEL = 26;

/** Breaks text between words. The first line starts with `start`, and the others with as many spaces. */
function wrap(text: string, start = ""): string[] {
  const [first, ...words] = text.split(" ");
  const lines = [start + first];
  for (const word of words) {
    const longer = `${lines.at(-1)} ${word}`;
    if (longer.length <= WIDTH) lines[lines.length - 1] = longer;
    else lines.push(" ".repeat(start.length) + word);
  }
  return lines;
}

function section(title: string, rows: string[]): string[] {
  return rows.length > 0 ? ["", `${title}:`, ...rows] : [];
}

function columns(rows: Flags): string[] {
  const lengths = Object.keys(rows).map(({ length }) => (length > LONGEST_LABEL ? 0 : length));
  const indent = " ".repeat(Math.max(...lengths, 2) + 4);
  return Object.entries(rows).flatMap(([label, text]) =>
    label.length > LONGEST_LABEL
      ? [`  ${label}`, ...wrap(text, indent)]
      : wrap(text, `  ${label}`.padEnd(indent.length)),
  );
}

function exampleRows(examples: Command["examples"]): string[] {
  return Object.entries(examples).flatMap(([line, text]) => [...wrap(line, "  gitbale "), ...wrap(text, "      ")]);
}

export function generalHelp(commands: ReadonlyMap<string, Command>, flags: Flags): string[] {
  return [
    "usage: gitbale [-C <dir>] [<options>] <command> [<args>]",
    "",
    "Turns a commit, the index or a working tree into a ZIP or a tar, without git.",
    ...section("Commands", columns(Object.fromEntries([...commands].map(([name, { summary }]) => [name, summary])))),
    ...section("Options, before the command", columns(flags)),
    ...section("Limits, before or after the command", columns(LIMIT_FLAGS)),
    ...section("Examples", exampleRows(EXAMPLES)),
    "",
    "gitbale <command> --help lists a command's options.",
  ];
}

export function commandHelp(name: string, { usage, summary, flags, examples }: Command): string[] {
  return [
    ...wrap(usage, `usage: gitbale ${name} `),
    "",
    ...wrap(`${summary}.`),
    ...section("Options", columns(flags)),
    ...section("Examples", exampleRows(examples)),
  ];
}
