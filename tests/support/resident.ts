// Starting a process costs more than most tests do: Node copies the page tables of the whole test worker, and the command
// then boots a Node of its own. So two small processes stay, one to start programs and one to run the command.
import { execFileSync, spawn } from "node:child_process";
import { closeSync, mkdtempSync, openSync, readFileSync, readSync, truncateSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { fileURLToPath } from "node:url";

/** GITBALE_SPAWN=1 gives every run a process of its own, with pipes. Residents need FIFOs and a scratch folder. */
export const HAS_RESIDENTS = !process.env.GITBALE_SPAWN && process.platform !== "win32" && process.env.GITBALE_SCRATCH;

/** Both ends of a FIFO, which, unlike Node's pipes, can be read without the event loop. */
function openPipe(path) {
  // Without a holder, each end would wait for the other.
  const holder = openSync(path, "r+");
  const pipe = { reading: openSync(path, "r"), writing: openSync(path, "w") };
  closeSync(holder);
  return pipe;
}

/** Takes requests on descriptor 3 and answers each with an exit status on 4. It ends when the worker does. */
class Resident {
  hasEnded = false;

  constructor(program, ...args) {
    this.folder = mkdtempSync(join(process.env.GITBALE_SCRATCH, "resident"));
    execFileSync("mkfifo", ["requests", "answers"], { cwd: this.folder });
    const [requests, answers] = ["requests", "answers"].map((name) => openPipe(this.file(name)));
    const outputs = ["stdout", "stderr"].map((name) => openSync(this.file(name), "a"));
    const theirs = [...outputs, requests.reading, answers.writing];
    spawn(program, args, { cwd: this.folder, env: {}, stdio: ["ignore", ...theirs] }).unref();
    for (const descriptor of theirs) closeSync(descriptor);
    this.requests = requests.writing;
    this.answers = answers.reading;
  }

  file(name) {
    return join(this.folder, name);
  }

  ask(request) {
    writeFileSync(this.requests, `${request}\n`);
    const answer = Buffer.alloc(16);
    const length = readSync(this.answers, answer);
    const [stdout, stderr] = [this.#take("stdout"), this.#take("stderr")];
    this.hasEnded = length === 0;
    if (this.hasEnded) throw new Error(`the process crashed on ${request}: ${stderr}`);
    return { status: Number(answer.toString("latin1", 0, length)), stdout, stderr };
  }

  #take(name) {
    const bytes = readFileSync(this.file(name));
    if (bytes.length > 0) truncateSync(this.file(name));
    return bytes;
  }
}

let shell: Resident | undefined;
let command: Resident | undefined;

const quoted = (word) => `'${String(word).replaceAll("'", "'\\''")}'`;
const defined = (env) => Object.entries(env).filter(([, value]) => value !== undefined);

/** Like `spawnSync`, for a program that does not mind files in place of pipes. */
export function runFromShell(program, args, { cwd, env, input }) {
  if (!shell || shell.hasEnded) shell = new Resident("/bin/sh", "-c", "exec /bin/sh -s <&3 3<&-");
  if (input) writeFileSync(shell.file("stdin"), input);
  const words = [...defined(env).map(([name, value]) => `${name}=${quoted(value)}`), ...[program, ...args].map(quoted)];
  const enter = `cd -P ${quoted(cwd)} && unset PWD OLDPWD && umask ${process.umask().toString(8)}`;
  const stdin = input ? quoted(shell.file("stdin")) : "/dev/null";
  // Opened anew, since git-lfs cannot copy into a file that is open for appending.
  const streams = `<${stdin} >${quoted(shell.file("stdout"))} 4>&-`;
  const result = shell.ask(`${enter} || exit; ${words.join(" ")} ${streams}; echo $? >&4`);
  // A missing program must not pass for one that refused.
  if (result.status === 127) throw new Error(`cannot run ${program}: ${result.stderr}`);
  return result;
}

/** Like `spawnSync` of the built command, without input. */
export function runCommand(launcher, args, { cwd, env }) {
  const host = fileURLToPath(new URL("command-host.cjs", import.meta.url));
  if (!command || command.hasEnded) command = new Resident(process.execPath, host, launcher);
  return command.ask(JSON.stringify({ args: args.map(String), cwd, env, umask: process.umask() }));
}
