// Bundles the page and serves it on loopback. PORT picks the port, and 0 any free one.
import { readFileSync } from "node:fs";
import { createServer } from "node:http";
import type { AddressInfo } from "node:net";
import { fileURLToPath } from "node:url";
import { buildSync } from "esbuild";

const here = (path: string): string => fileURLToPath(new URL(path, import.meta.url));

const { outputFiles } = buildSync({
  entryPoints: [here("page.ts")],
  // Outside this repository, the installed package answers to these names.
  alias: { gitbale: here("../../api/index.ts"), "gitbale/web": here("../../api/web.ts") },
  bundle: true,
  format: "esm",
  minify: true,
  write: false,
});
const files = new Map<string | undefined, [type: string, content: Uint8Array]>([
  ["/", ["text/html", readFileSync(here("index.html"))]],
  ["/page.css", ["text/css", readFileSync(here("page.css"))]],
  ["/page.js", ["text/javascript", outputFiles[0].contents]],
]);

const server = createServer((request, response) => {
  const file = files.get(request.url?.split("?")[0]);
  const [type, content] = file ?? ["text/plain", "Not found\n"];
  response.writeHead(file ? 200 : 404, { "Content-Type": `${type}; charset=utf-8` }).end(content);
});
server.on("error", ({ message }) => {
  console.error(`Cannot serve the page: ${message}. Set PORT to a free port.`);
  process.exitCode = 1;
});
server.listen(Number(process.env.PORT ?? 8080), "127.0.0.1", () => {
  console.log(`Open http://127.0.0.1:${(server.address() as AddressInfo).port}/`);
});
