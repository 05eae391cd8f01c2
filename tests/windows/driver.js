// Runs on Windows Node, and does what the tests ask for through files: Linux pipes do not work under Wine.
import { spawnSync } from "node:child_process";
import * as fs from "node:fs";
import { Socket } from "node:net";
import { join } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import * as gitbale from "../../dist/api/node.js";

const mailbox = process.argv[2];
const COMMAND = join(import.meta.dirname, "../../dist/gitbale.cjs");
const AN_IDLE_WHILE = 300_000;

// Wine 8 refuses this option, and Node's `fetch` then cannot connect.
Socket.prototype.setKeepAlive = function () {
  return this;
};

function command({ cwd, args, env }) {
  const { status, stdout, stderr } = spawnSync(process.execPath, [COMMAND, ...args], { cwd, env });
  return { status, stdout: stdout.toString("base64"), stderr: stderr.toString() };
}

async function program({ cwd, source, args }) {
  process.chdir(cwd);
  return new Function(`return ${source}`)()({ ...gitbale, fs, sleep }, ...args);
}

for (let last = Date.now(); Date.now() - last < AN_IDLE_WHILE; await sleep(10)) {
  if (!fs.existsSync(join(mailbox, "request"))) continue;
  const request = JSON.parse(fs.readFileSync(join(mailbox, "request"), "utf8"));
  fs.rmSync(join(mailbox, "request"));
  const answer = {};
  try {
    answer.value = await (request.source ? program : command)(request);
  } catch (error) {
    answer.error = `${error.code}: ${error.stack}`;
  }
  fs.writeFileSync(join(mailbox, "draft"), JSON.stringify(answer));
  fs.renameSync(join(mailbox, "draft"), join(mailbox, "answer"));
  last = Date.now();
}
