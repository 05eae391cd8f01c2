#!/usr/bin/env node
// Starts the bundled command, from the code cache that the build makes where that is safe.
import fs = require("node:fs");
import vm = require("node:vm");
import codeCache = require("./code-cache.js");

const filename = `${__dirname}/command.cjs`;
const script = fs.readFileSync(filename);
const cachedData = codeCache.readCodeCache(`${__dirname}/command.cache`, script);
new vm.Script(script.toString("latin1"), { filename, cachedData }).runInThisContext()(require);
