// Builds dist/: the library as a few ES modules with types, and the command as one script.
import { rmSync } from "node:fs";
import { buildCommand } from "./build/command.js";
import { buildDeclarations } from "./build/declarations.js";
import { buildLibrary } from "./build/library.js";
import { writeLicenses } from "./build/licenses.js";

rmSync("dist", { recursive: true, force: true });
const bundled = await Promise.all([buildLibrary(), buildCommand()]);
writeLicenses(bundled.flat());
buildDeclarations();
