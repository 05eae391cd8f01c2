// What `archive` and `snapshot` share: the output flags, and writing the result.
import { statSync } from "node:fs";
import { basename, resolve } from "node:path";
import {
  type AddedFile,
  ARCHIVE_FORMATS,
  type Archive,
  type ArchiveFormat,
  type ArchiveProgress,
  type ArchiveSummary,
  GitError,
  type OutputOptions,
  saveArchive,
} from "../api/node.js";
import { unquotePath } from "../api/parse.js";
import { type Arguments, type Flags, LEVEL_FLAG, UsageError } from "./arguments.js";
import { Exit } from "./command.js";
import { interruptibly } from "./interruption.js";
import { counted, formatBytes, isTerminal, printJson, progressBar, STDOUT, say } from "./terminal.js";

export const OUTPUT_FLAGS: Flags = {
  "-o, --output=<file>": "write to <file>, which is replaced only on success",
  "--format=<format>": "zip, tar, tgz or tar.gz; by default from the name after -o, else tar",
  "--prefix=<prefix>": "put <prefix> before every path; end it with / for a folder",
  [LEVEL_FLAG]: "compression level; without it, a ZIP reuses what git has compressed",
  "--add-file=<file>": "add a file, under the last --prefix before it",
  "--add-virtual-file=<path>:<text>": "add a file that holds <text>",
  "--mtime=<time>": "give every entry this time",
  "--reproducible": "make the bytes depend only on the objects and the options",
  "--threads=<n>": "work on up to <n> threads; the output is the same",
  "--json": "with -o, print a summary as JSON",
  "-v, --verbose": "list the entries on standard error",
  "-q, --quiet": "show no progress and no summary",
};

const TERMINAL = process.platform === "win32" ? /^(?:con|conout\$)$/i : /^\/dev\/(?:tty|pts\/)/;
/** Endings that promise a format which gitbale does not write, and that no pipe makes of a tar. */
const FOREIGN = /.\.(?:rar|7z|zipx|jar|war|cab|iso|dmg|cpio|arj|lzh|sit|tbz|tzst|tlz|lzma|br|z)$/i;
const COMPRESSORS = new Map(
  Object.entries({ xz: "xz", txz: "xz", bz2: "bzip2", tbz2: "bzip2", zst: "zstd", lz: "lzip", lz4: "lz4", gz: "gzip" }),
);

/** Makes an archive from the output flags, and writes it where they say. */
export async function writeOutput(
  args: Arguments,
  make: (options: OutputOptions) => Promise<Archive>,
): Promise<number> {
  const output = args.value("output");
  if (output === "") throw new UsageError("-o needs a file name");
  const toStdout = output === undefined || output === "/dev/stdout";
  if (toStdout && args.has("json"))
    throw new UsageError("--json needs -o with a file, since the archive would share its output");
  if ((toStdout && isTerminal(STDOUT)) || TERMINAL.test(output ?? "")) {
    throw new UsageError("an archive is not written to a terminal: name a file with -o, or use a pipe");
  }
  const started = Date.now();
  const bar = progressBar(args.has("quiet"));
  const options: OutputOptions = {
    format: formatOf(args),
    prefix: args.value("prefix"),
    level: args.number("level"),
    mtime: args.value("mtime"),
    addFiles: addedFiles(args),
    reproducible: args.has("reproducible"),
    threads: args.number("threads"),
    onProgress: args.has("verbose")
      ? ({ path }) => say(path)
      : bar && ((progress) => bar("Archiving", inFiles(progress))),
  };
  const save = async (signal?: AbortSignal): Promise<ArchiveSummary> =>
    saveArchive(await make({ ...options, signal }), toStdout ? STDOUT : output);
  const needsCleaning = args.has("cache") || (!toStdout && leavesTemporaryFile(output));
  const summary = await (needsCleaning ? interruptibly(save) : save());
  if (output === undefined) return Exit.done;
  if (args.has("json")) printJson({ output: resolve(output), ...summary });
  else if (isTerminal() && !args.has("quiet")) {
    const deleted =
      summary.deleted.length > 0 ? `; ${counted(summary.deleted.length, "file")} deleted (--json lists them)` : "";
    say(
      `Wrote ${output}: ${counted(summary.files, "file")}, ${formatBytes(summary.bytes)}, in ${((Date.now() - started) / 1000).toFixed(1)} s${deleted}`,
    );
  }
  return Exit.done;
}

/** Counts files and not folders, as the summary does. */
export function inFiles(progress: ArchiveProgress & { files?: number; totalFiles?: number }): ArchiveProgress {
  return { ...progress, done: progress.files ?? progress.done, total: progress.totalFiles ?? progress.total };
}

function leavesTemporaryFile(output: string): boolean {
  try {
    return statSync(output).isFile();
  } catch {
    return true;
  }
}

function formatOf(args: Arguments): ArchiveFormat {
  const [given, output = ""] = [args.value("format"), args.value("output")];
  const byName = (name: string): ArchiveFormat | undefined =>
    ARCHIVE_FORMATS.find((format) => name.endsWith(`.${format}`) && name !== `.${format}`);
  const compressor = COMPRESSORS.get((given ?? output.toLowerCase()).split(".").at(-1) ?? "");
  const pipe = `for ${compressor}, use a pipe: gitbale archive --format=tar | ${compressor} > ${output || "<file>"}`;
  if (given !== undefined) {
    if (compressor && given !== "tar.gz")
      throw new GitError("INVALID_ARGUMENT", `unknown archive format '${given}'; ${pipe}`);
    return given as ArchiveFormat;
  }
  const format = byName(output);
  const meant = byName(output.toLowerCase());
  if (!format && (meant || compressor || FOREIGN.test(output))) {
    const advice = meant ? `for ${meant}, add --format=${meant}` : `the formats are ${ARCHIVE_FORMATS.join(", ")}`;
    say(`gitbale: warning: ${output} will hold a plain tar, as with git; ${compressor && !meant ? pipe : advice}`);
  }
  return format ?? "tar";
}

function addedFiles(args: Arguments): AddedFile[] {
  let prefix = "";
  let files: AddedFile[] = [];
  for (const { name, value } of args.given) {
    if (name === "prefix") prefix = value ?? "";
    if (name !== "add-file" && name !== "add-virtual-file") continue;
    if (typeof value !== "string") files = [];
    else files.push(name === "add-file" ? { path: prefix + basename(value), file: value } : virtualFile(value));
  }
  return files;
}

function virtualFile(text: string): AddedFile {
  const [plain] = text.split(":", 1);
  const { path, rest } = unquotePath(text) ?? { path: plain, rest: text.slice(plain.length) };
  if (!rest.startsWith(":") || path === "")
    throw new UsageError(`--add-virtual-file takes <path>:<text>, not '${text}'`);
  return { path, content: rest.slice(1) };
}
