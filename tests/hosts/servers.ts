// Servers for tests, on loopback.
import { spawn } from "node:child_process";
import { randomInt } from "node:crypto";
import { once } from "node:events";
import { createServer as createHttpServer } from "node:http";
import { connect, createServer } from "node:net";
import { scratch } from "../support/place.js";

/** Below the ports that the system hands out by itself, any of which may be taken before a program has bound it. */
const [FIRST_PORT, PORT_PAIRS] = [20_000, 5000];

async function listenIfFree(port) {
  const server = createServer().listen(port, "127.0.0.1").unref();
  try {
    await once(server, "listening");
    return server;
  } catch (error) {
    if (error.code !== "EADDRINUSE") throw error;
  }
}

/**
 * A free port that no other test can pick: whoever listens on the one after it has the claim. It is drawn at random,
 * so that rivals seldom meet.
 */
async function claimPort() {
  for (;;) {
    const port = FIRST_PORT + 2 * randomInt(PORT_PAIRS);
    // The claim lasts as long as this process, which so never has a port twice.
    const probe = (await listenIfFree(port + 1)) && (await listenIfFree(port));
    if (probe) return once(probe.close(), "close").then(() => port);
  }
}

/** Starts the program that `command(port)` names, and waits until it accepts connections. */
export async function startServer(command) {
  const port = await claimPort();
  const { program, args, ...options } = command(port);
  const child = spawn(program, args, { stdio: ["ignore", "ignore", "pipe"], ...options });
  let log = "";
  child.stderr.on("data", (text) => (log += text));
  const closed = once(child, "close");
  const failed = closed.then(() => Promise.reject(new Error(`${program} ended: ${log}`)));
  const accepts = () => {
    const socket = connect(port, "127.0.0.1");
    return once(socket, "connect").then(
      () => socket.destroy(),
      () => new Promise((resume) => setTimeout(resume, 20, false)),
    );
  };
  while (!(await Promise.race([failed, accepts()])));
  const stop = async () => {
    child.kill();
    await closed;
  };
  return { url: `http://127.0.0.1:${port}`, stop };
}

/** Answers with a function, in this process. */
export async function serve(answer) {
  const server = createHttpServer(answer).listen(0, "127.0.0.1");
  await once(server, "listening");
  return { url: `http://127.0.0.1:${server.address().port}`, stop: () => server.close().closeAllConnections() };
}

/** Serves a folder. `directives` go into the `server` block. */
export function nginx(folder, directives = "") {
  const temporary = ["client_body", "proxy", "fastcgi", "uwsgi", "scgi"].map((kind) => `${kind}_temp_path ${kind};`);
  return startServer((port) => {
    const home = scratch().write({
      "nginx.conf": `daemon off; master_process off; pid nginx.pid; events {}
        http {
          access_log off; log_not_found off; default_type application/octet-stream; ${temporary.join(" ")}
          types { text/html html; text/javascript js; }
          server { listen 127.0.0.1:${port}; root "${folder}"; ${directives} }
        }`,
    });
    return { program: "nginx", args: ["-p", home.path, "-c", "nginx.conf", "-e", "stderr"] };
  });
}
