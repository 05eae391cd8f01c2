#!/usr/bin/env node
// Starts the bundled command from V8's code cache, which the build makes. That halves the time of a small job. Another
// version of Node rejects the cache by itself, and compiles the source as usual.
import fs = require("node:fs");
import vm = require("node:vm");

const [filename, cache] = [`${__dirname}/command.cjs`, `${__dirname}/command.cache`];
const cachedData = fs.existsSync(cache) ? fs.readFileSync(cache) : undefined;
new vm.Script(fs.readFileSync(filename, "latin1"), { filename, cachedData }).runInThisContext()(require);
