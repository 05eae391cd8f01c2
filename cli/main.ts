import { GitError, openRepository, type Repository, type RepositoryOptions } from "../api/node.js";
import manifest from "../package.json" with { type: "json" };
import { ABBREVIATIONS, GLOBAL_ABBREVIATIONS } from "./abbreviations.js";
import { Arguments, type Flags, UnknownOption, UsageError } from "./arguments.js";
import { type Command, Exit } from "./command.js";
import { archiveCommand } from "./commands/archive.js";
import { catFileCommand } from "./commands/cat-file.js";
import { checkoutCommand } from "./commands/checkout.js";
import { diffCommand } from "./commands/diff/diff.js";
import { fsckCommand } from "./commands/fsck.js";
import { infoCommand } from "./commands/info.js";
import { lsFilesCommand } from "./commands/ls-files.js";
import { lsTreeCommand } from "./commands/ls-tree.js";
import { cloneCommand } from "./commands/remote/clone.js";
import { downloadCommand } from "./commands/remote/download.js";
import { fetchCommand } from "./commands/remote/fetch.js";
import { lsRemoteCommand } from "./commands/remote/ls-remote.js";
import { revParseCommand } from "./commands/rev-parse.js";
import { showRefCommand } from "./commands/show-ref.js";
import { snapshotCommand } from "./commands/snapshot.js";
import { statusCommand } from "./commands/status.js";
import { verifyCommand } from "./commands/verify.js";
import { commandHelp, generalHelp } from "./help.js";
import { LIMIT_FLAGS, readLimits, withLimitFlag } from "./limit-flags.js";
import { clearBar, printLines, say } from "./terminal.js";
import { tuneEngine } from "./tuning.js";

const COMMANDS = new Map<string, Command>([
  ["archive", archiveCommand],
  ["snapshot", snapshotCommand],
  ["info", infoCommand],
  ["verify", verifyCommand],
  ["download", downloadCommand],
  ["ls-remote", lsRemoteCommand],
  ["fsck", fsckCommand],
  ["cat-file", catFileCommand],
  ["ls-tree", lsTreeCommand],
  ["ls-files", lsFilesCommand],
  ["rev-parse", revParseCommand],
  ["show-ref", showRefCommand],
  ["status", statusCommand],
  ["diff", diffCommand],
  ["clone", cloneCommand],
  ["fetch", fetchCommand],
  ["checkout", checkoutCommand],
]);

const HELP_FLAG: Flags = { "-h, --help": "show this help" };
const GLOBAL_FLAGS: Flags = {
  "-C <dir>": "run as if started in <dir>",
  "--git-dir=<dir>": "use this git directory or bundle, and do not search for one",
  "--work-tree=<dir>": "use this working tree",
  "-c <key>=<value>": "override a config setting",
  "--no-replace-objects": "ignore refs/replace/",
  "--confine-to=<dir>": "read nothing outside <dir>, whatever the repository says",
  "--version": "show the version",
  ...HELP_FLAG,
};

async function run(words: readonly string[]): Promise<number> {
  const global = new Arguments(words, { ...GLOBAL_FLAGS, ...LIMIT_FLAGS }, GLOBAL_ABBREVIATIONS, true);
  const asksHelp = global.has("help") || global.operands[0] === "help";
  const [name, ...rest] = global.operands.slice(global.operands[0] === "help" ? 1 : 0);
  if (global.has("version")) return show([`gitbale ${manifest.version}`]);
  if (name === undefined) return show(generalHelp(COMMANDS, GLOBAL_FLAGS), asksHelp ? Exit.done : Exit.usage);
  const command = COMMANDS.get(name);
  if (!command) throw new UsageError(`unknown command '${name}'`);

  const repositories: Repository[] = [];
  const closeAtEnd = (repo: Repository): Repository => {
    repositories.push(repo);
    return repo;
  };
  try {
    const args = new Arguments(rest, { ...command.flags, ...LIMIT_FLAGS, ...HELP_FLAG }, ABBREVIATIONS[name]);
    // Alone, -h asks for help even where it is the letter of another flag.
    if (asksHelp || args.has("help") || rest.join() === "-h") return show(commandHelp(name, command));
    for (const folder of global.values("C")) changeFolder(folder);
    const settings = repositoryOptions(global, args);
    const open = async (): Promise<Repository> => closeAtEnd(await openRepository(".", settings));
    return await command.run({ args, open, settings, closeAtEnd });
  } catch (error) {
    throw error instanceof UsageError ? new UsageError(explain(error, name), { cause: name }) : error;
  } finally {
    clearBar();
    for (const repo of repositories) await repo.close();
  }
}

function explain(error: UsageError, command: string): string {
  const option = error instanceof UnknownOption ? error.option : undefined;
  const flag = Object.keys(GLOBAL_FLAGS).find((spelling) => spelling.split(/[ =]/)[0] === option);
  return flag ? `${option} goes before the command: gitbale ${flag} ${command}` : error.message;
}

function show(lines: readonly string[], code: number = Exit.done): number {
  printLines(lines);
  return code;
}

function changeFolder(folder: string): void {
  try {
    if (folder !== "") process.chdir(folder);
  } catch (cause) {
    throw new GitError("IO_ERROR", `cannot change to '${folder}': it is not a folder that can be entered`, { cause });
  }
}

function repositoryOptions(global: Arguments, own: Arguments): Partial<RepositoryOptions> {
  const config = new Map<string, string[]>();
  for (const setting of [
    ...global.values("c"),
    ...(global.has("no-replace-objects") ? ["core.useReplaceRefs=false"] : []),
  ]) {
    const [key, value = "true"] = setting.split(/=(.*)/s);
    config.set(key, [...(config.get(key) ?? []), value]);
  }
  return {
    ...readLimits(global, own),
    gitDir: global.value("git-dir"),
    workTree: global.value("work-tree"),
    confineTo: global.value("confine-to"),
    config: Object.fromEntries(config),
    onWarning: ({ message }) => say(`gitbale: warning: ${message}`),
  };
}

function report(error: unknown): number {
  if (error instanceof UsageError) {
    say(`gitbale: ${error.message}; see gitbale ${error.cause ? `${error.cause} ` : ""}--help`);
    return Exit.usage;
  }
  // Whoever closed the pipe has all that they wanted.
  const { code } = ((error instanceof GitError ? error.cause : error) ?? {}) as NodeJS.ErrnoException;
  if (code === "EPIPE") return Exit.done;
  say(`gitbale: ${error instanceof Error ? withLimitFlag(error.message) : error}`);
  return Exit.failure;
}

tuneEngine();
void run(process.argv.slice(2)).catch(report).then(process.exit);
