// Serves one git directory on loopback through `git http-backend`, and prints its URL. `/sent` tells the bytes so far.
import { spawn } from "node:child_process";
import { createServer } from "node:http";
import type { AddressInfo } from "node:net";

const [gitDir] = process.argv.slice(2);
const SETTINGS = ["-c", "uploadpack.allowFilter=true"];
let sent = 0;

const server = createServer(async (request, response) => {
  const [path, query = ""] = (request.url ?? "").split("?");
  if (path === "/sent") return void response.end(String(sent));
  const { "content-type": type, "content-encoding": encoding, "git-protocol": protocol } = request.headers;
  const env = {
    PATH: process.env.PATH,
    GIT_PROJECT_ROOT: gitDir,
    GIT_HTTP_EXPORT_ALL: "1",
    GIT_PROTOCOL: String(protocol ?? ""),
    REQUEST_METHOD: request.method,
    PATH_INFO: path.replace("/repo", ""),
    QUERY_STRING: query,
    CONTENT_TYPE: type,
    HTTP_CONTENT_ENCODING: encoding,
  };
  const git = spawn("git", [...SETTINGS, "http-backend"], { env, stdio: ["pipe", "pipe", "inherit"] });
  request.pipe(git.stdin);
  let head: Buffer | undefined = Buffer.alloc(0);
  for await (let chunk of git.stdout as AsyncIterable<Buffer>) {
    if (head) {
      head = Buffer.concat([head, chunk]);
      const end = head.indexOf("\r\n\r\n");
      if (end < 0) continue;
      const lines = head.toString("latin1", 0, end).split("\r\n");
      const { Status = "200", ...headers } = Object.fromEntries(lines.map((line) => line.split(": ")));
      response.writeHead(Number.parseInt(Status, 10), headers);
      [chunk, head] = [head.subarray(end + 4), undefined];
    }
    sent += chunk.length;
    await new Promise((written) => response.write(chunk, written));
  }
  response.end();
});
server.listen(0, "127.0.0.1", () => console.log(`http://127.0.0.1:${(server.address() as AddressInfo).port}/repo`));
