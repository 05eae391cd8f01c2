// The project in which the packed package is installed, and the programs that run it.
import { join } from "node:path";
import { buildSync } from "esbuild";
import { startServer } from "../hosts/servers.js";
import { Place, ROOT, scratch } from "../support/place.js";

export const TARBALL = join(process.env.GITBALE_SCRATCH, "gitbale.tgz");
export const user = new Place(join(process.env.GITBALE_SCRATCH, "user"), scratch().home);

export const program = (name) => join(ROOT, "tests/runtimes/node_modules/.bin", name);

/** What a TypeScript has to say. It is named by its package, since several bring a `tsc`. */
export function compile(place, args, compiler = "typescript") {
  const tsc = join(ROOT, "tests/runtimes/node_modules", compiler, "bin/tsc");
  const flags = ["--strict", "--target", "es2022", "--module", "nodenext"];
  const { stdout, stderr } = place.exec(process.execPath, tsc, ...flags, ...args, { check: false });
  return stdout + stderr;
}

/** Bundles for a browser, with no polyfill: an import of `node:` anything fails here. */
export function bundle(contents, format = "esm") {
  const stdin = { contents, resolveDir: user.path };
  return buildSync({ stdin, format, bundle: true, platform: "browser", write: false }).outputFiles[0].text;
}

/** Runs a module in workerd with no Node compatibility, which later dates turn on. It can reach loopback only. */
export function workerd(code, variables = {}) {
  const bindings = Object.entries(variables).map(([name, text]) => `(name = "${name}", text = "${text}")`);
  return startServer((port) => {
    const home = scratch().write({
      "worker.js": code,
      "config.capnp": `using Workerd = import "/workerd/workerd.capnp";
        const config :Workerd.Config = (
          services = [
            (name = "main", worker = (
              modules = [(name = "worker.js", esModule = embed "worker.js")],
              compatibilityDate = "2025-01-01",
              bindings = [${bindings}],
            )),
            (name = "internet", network = (allow = ["127.0.0.1/32"])),
          ],
          sockets = [(name = "http", address = "127.0.0.1:${port}", http = (), service = "main")],
        );`,
    });
    return { program: program("workerd"), args: ["serve", "config.capnp"], cwd: home.path };
  });
}
