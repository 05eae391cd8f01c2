// Runs the built command once for each request of resident.ts. The script is evaluated anew each time, so no state is kept.
const { readFileSync, readSync, writeSync } = require("node:fs");
const { dirname, join } = require("node:path");
const { runInThisContext } = require("node:vm");

const [REQUESTS, ANSWERS] = [3, 4];
const [node, , launcher] = process.argv;
const filename = join(dirname(launcher), "command.cjs");
const start = runInThisContext(readFileSync(filename, "latin1"), { filename });
const { exit } = process;
const buffer = Buffer.alloc(65_536);

function nextRequest() {
  const chunks = [];
  do {
    const length = readSync(REQUESTS, buffer);
    if (length === 0) exit(0);
    chunks.push(Buffer.from(buffer.subarray(0, length)));
  } while (chunks.at(-1).at(-1) !== 0x0a);
  return JSON.parse(Buffer.concat(chunks));
}

function serve() {
  const { args, cwd, env, umask } = nextRequest();
  for (const name of Object.keys(process.env)) delete process.env[name];
  Object.assign(process.env, env);
  process.chdir(cwd);
  process.umask(umask);
  process.argv = [node, launcher, ...args];
  start(require);
}

process.exit = (status = 0) => {
  writeSync(ANSWERS, `${status}\n`);
  setImmediate(serve);
};
serve();
