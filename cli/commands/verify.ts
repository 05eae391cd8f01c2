import { createReadStream } from "node:fs";
import { GitError, printable, type VerifyOptions, verify } from "../../api/node.js";
import { type Arguments, type Given, UsageError } from "../arguments.js";
import { type Call, type Command, Exit } from "../command.js";
import { openRemoteOrLocal, REMOTE_FLAGS } from "../remote.js";
import { print, printJson, printLines, progressBar } from "../terminal.js";
import { readTreeFlags, TREE_FLAGS } from "../tree-flags.js";
import { listPaths, notesOn, verdictOn } from "./verify-report.js";

export const verifyCommand: Command = {
  usage: "[<options>] <archive> [<tree-ish> [<path>...]]",
  summary: "Check that a ZIP, tar or tar.gz holds exactly what a commit archives to",
  flags: {
    "--json": "print the result as JSON",
    "--diff": "print the patch from the commit to the archive",
    "--tolerate=<reasons>": "let files pass that differ only in line-endings, mode or substitution",
    "--expect=<pathspec>": "accept these generated files, which only the archive has",
    "--allow-missing[=<pathspec>]": "accept that the archive leaves out any files, or these",
    "--as-checkout": "compare with a checkout: no export-ignore, no export-subst",
    "--subfolder=<dir>": "the archive is of this folder, under the attributes above it",
    "--prefix=<prefix>": "expect this prefix, and do not search for one",
    ...TREE_FLAGS,
    "--reproducible": "ignore local config and attributes, as archive does with this flag",
    ...REMOTE_FLAGS,
    "-q, --quiet": "show no progress",
  },
  examples: {
    "verify app-1.0.tar.gz v1.0": "exits with 1 if anything was added, changed or left out",
    "verify app.zip": "against the commit that the archive records, else HEAD",
    "verify --remote=github:owner/name app.tgz v1.0": "against a repository that is not here",
    "verify --as-checkout --expect=configure app.tgz v1.0": "a tarball from make dist",
    "verify - v1.0": "read the archive from standard input, say from xz -dc",
  },

  async run(call: Call): Promise<number> {
    const { args } = call;
    const [file, rev, ...paths] = args.expect(Number.POSITIVE_INFINITY, "<archive>");
    const bar = progressBar(args.has("quiet"));
    const allowances = readAllowances(args);
    const result = await verify(await openRemoteOrLocal(call), chunksOf(file), {
      ...readTreeFlags(args),
      ...allowances,
      rev,
      paths,
      prefix: args.value("prefix"),
      subfolder: args.value("subfolder"),
      asCheckout: args.has("as-checkout"),
      diff: args.has("diff"),
      reproducible: args.has("reproducible"),
      onProgress: bar && ((progress) => bar("Comparing", progress)),
    }).catch((error) => Promise.reject(withArguments(error, args)));
    if (args.has("json")) printJson(result);
    else {
      if (result.patch) print(`${result.patch}\n`);
      printLines([...listPaths(result), ...notesOn(result), verdictOn(result, file, rev)].map(printable));
    }
    return result.ok ? Exit.done : Exit.found;
  },
};

function readAllowances(args: Arguments): Pick<VerifyOptions, "tolerate" | "expect" | "allowMissing"> {
  const tolerate = listed(args, "tolerate").flatMap((list) => list.split(","));
  if (!tolerate.every(isTolerable)) {
    const other = tolerate.find((reason) => !isTolerable(reason));
    throw new UsageError(
      `--tolerate takes line-endings, mode and substitution, which hide no edit, and not '${other}'`,
    );
  }
  return { tolerate, expect: listed(args, "expect"), allowMissing: listed(args, "allow-missing") };
}

function isTolerable(reason: string): reason is NonNullable<VerifyOptions["tolerate"]>[number] {
  return ["line-endings", "mode", "substitution"].includes(reason);
}

/** The values since the last `--no-` of a flag. One without a value is the pathspec for everything. */
function listed(args: Arguments, flag: string): string[] {
  const values = args.given.filter(({ name }) => name === flag).map(({ value }) => value);
  return values.slice(values.lastIndexOf(null) + 1).map((value) => value ?? ".");
}

/** Makes the pipe that the library suggests for a tar.xz ready to paste. */
function withArguments(error: unknown, args: Arguments): unknown {
  if (!(error instanceof GitError && error.code === "UNSUPPORTED")) return error;
  const [file, ...operands] = args.operands;
  const flags = args.given.filter(({ name }) => name !== "").map(spelled);
  const dashes = operands.some((operand) => operand.startsWith("-")) ? ["--"] : [];
  const words = [...flags, ...[...dashes, "-", ...operands].map(quoted)].join(" ");
  const pipe = `${file === "-" ? "" : ` ${quoted(file.replace(/^-/, "./-"))}`} | gitbale verify ${words}`;
  const message = error.message.replace(/ <archive> \| gitbale verify - <tree-ish>$/, () => pipe);
  return new GitError(error.code, message, { cause: error });
}

function spelled({ name, value }: Given): string {
  if (typeof value !== "string") return value === null ? `--no-${name}` : `--${name}`;
  // A URL may hold a password or a token.
  return `--${name}=${name === "remote" && /[@?]/.test(value) ? "<source>" : quoted(value)}`;
}

function quoted(word: string): string {
  return /^[\w./+@:,-]+$/.test(word) ? word : `'${word.replaceAll("'", "'\\''")}'`;
}

async function* chunksOf(file: string): AsyncGenerator<Uint8Array> {
  try {
    yield* file === "-" ? process.stdin : createReadStream(file, { highWaterMark: 2 ** 20 });
  } catch (cause) {
    throw new GitError("IO_ERROR", `cannot read ${file}: ${(cause as Error).message.split(",")[0]}`, { cause });
  }
}
