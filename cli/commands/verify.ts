import { createReadStream } from "node:fs";
import { GitError, printable, type VerifyResult, verify } from "../../api/node.js";
import { type Call, type Command, Exit } from "../command.js";
import { openRemoteOrLocal, REMOTE_FLAGS } from "../remote.js";
import { counted, printJson, printLines, progressBar } from "../terminal.js";
import { readTreeFlags, TREE_FLAGS } from "../tree-flags.js";

const ORIGINS = {
  argument: "as given",
  archive: "as recorded in the archive",
  HEAD: "HEAD, since the archive records none",
};

export const verifyCommand: Command = {
  usage: "[<options>] <archive> [<tree-ish> [<path>...]]",
  summary: "Check that a ZIP, tar or tar.gz holds exactly what a commit archives to",
  flags: {
    "--json": "print the result as JSON",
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
    "verify - v1.0": "read the archive from standard input, say from xz -dc",
  },

  async run(call: Call): Promise<number> {
    const { args } = call;
    const [file, rev, ...paths] = args.expect(Number.POSITIVE_INFINITY, "<archive>");
    const bar = progressBar(args.has("quiet"));
    const result = await verify(await openRemoteOrLocal(call), chunksOf(file), {
      ...readTreeFlags(args),
      rev,
      paths,
      prefix: args.value("prefix"),
      reproducible: args.has("reproducible"),
      onProgress: bar && ((progress) => bar("Comparing", progress)),
    });
    if (args.has("json")) printJson(result);
    else printLines(describeResult(result, file, rev).map(printable));
    return result.ok ? Exit.done : Exit.found;
  },
};

async function* chunksOf(file: string): AsyncGenerator<Uint8Array> {
  try {
    yield* file === "-" ? process.stdin : createReadStream(file, { highWaterMark: 2 ** 20 });
  } catch (cause) {
    throw new GitError("IO_ERROR", `cannot read ${file}: ${(cause as Error).message.split(",")[0]}`, { cause });
  }
}

function describeResult(result: VerifyResult, file: string, rev: string | undefined): string[] {
  const { added, missing, changed, problems, commit, prefix } = result;
  const lines = Object.entries({ added, missing, changed, problem: problems }).flatMap(([label, items]) =>
    items.map((item) => label.padEnd(9) + item),
  );
  const subject = commit
    ? `commit ${commit} (${ORIGINS[result.commitFrom]})`
    : `the tree ${rev ?? "that the source names"}`;
  const size = counted(result.files, "file") + (prefix && ` under ${prefix}`);
  return [
    ...lines,
    result.ok
      ? `${file} matches ${subject}: ${size}`
      : `${file} does not match ${subject}: ${counted(lines.length, "difference")}; the archive has ${size}`,
  ];
}
