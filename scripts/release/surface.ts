// The public names of a built package, read from the outside as a user meets them.
import { execFileSync } from "node:child_process";
import { readFileSync } from "node:fs";
import { join, resolve } from "node:path";
import { build } from "esbuild";
import { declarationPath, type Files, reachableDeclarations, withoutComments } from "../build/declarations.js";

export interface Entry {
  /** Its .d.ts file, from dist/. */
  readonly declarations: string;
  readonly values: readonly string[];
  readonly types: readonly string[];
}

export interface Surface {
  /** By the name that is imported, such as "gitbale/node". */
  readonly entries: Readonly<Record<string, Entry>>;
  /** The flags of "gitbale" and of each "gitbale <command>", as "--name", "--name=<>" or "--name[=<>]". */
  readonly commands: Readonly<Record<string, readonly string[]>>;
  readonly errorCodes: readonly string[];
  readonly warningCodes: readonly string[];
}

interface EntryFiles {
  readonly name: string;
  readonly types: string;
  readonly code: string;
}

export async function readSurface(root: string): Promise<Surface> {
  const files = readDeclarations(root);
  const entries: Record<string, Entry> = {};
  for (const { name, types, code } of entryFiles(root)) {
    const values = await exportedValues(code);
    const others = exportedNames(files, types).filter((each) => !values.includes(each));
    entries[name] = { declarations: types, values, types: [...new Set(others)].sort() };
  }
  const [errorCodes, warningCodes] = ["ErrorCode", "WarningCode"].map((name) => membersOfUnion(files, name));
  return { entries, commands: readCommands(root), errorCodes, warningCodes };
}

/** Without running the entry point, which may need an optional peer that is not installed. */
async function exportedValues(path: string): Promise<string[]> {
  const options = { bundle: true, packages: "external", platform: "node", format: "esm" } as const;
  const { metafile } = await build({ ...options, entryPoints: [path], write: false, metafile: true });
  return Object.values(metafile.outputs).flatMap(({ exports }) => exports.toSorted());
}

/** The package's types without their comments. */
export function readDeclarations(root: string): Files {
  const entries = entryFiles(root).map(({ types }) => types);
  const files = reachableDeclarations(join(root, "dist"), entries);
  return new Map(Array.from(files, ([path, text]) => [path, withoutComments(text)]));
}

/** What was released and is no longer there. Additions are no concern. */
export function lostNames(released: Surface, today: Surface): string[] {
  const kept = new Set(promisesOf(today));
  // A flag that took no value may come to take an optional one.
  return promisesOf(released).filter((name) => !kept.has(name) && !kept.has(`${name}[=<>]`));
}

function promisesOf({ entries, commands, errorCodes, warningCodes }: Surface): string[] {
  return [
    ...Object.entries(entries).flatMap(([entry, { values, types }]) => [
      ...values.map((name) => `${entry} exports ${name}`),
      ...[...values, ...types].map((name) => `${entry} declares ${name}`),
    ]),
    ...Object.entries(commands).flatMap(([command, flags]) => [command, ...flags.map((flag) => `${command} ${flag}`)]),
    ...errorCodes.map((code) => `error ${code}`),
    ...warningCodes.map((code) => `warning ${code}`),
  ];
}

function entryFiles(root: string): EntryFiles[] {
  const { name, exports } = JSON.parse(readFileSync(join(root, "package.json"), "utf8"));
  return Object.entries<string | Record<string, string>>(exports).flatMap(([path, target]) => {
    if (typeof target === "string") return [];
    return {
      name: name + path.slice(1),
      types: target.types.replace("./dist/", ""),
      code: resolve(root, target.default),
    };
  });
}

function exportedNames(files: Files, path: string): string[] {
  const all = (pattern: RegExp): string[] => Array.from(files.get(path)?.matchAll(pattern) ?? [], ([, found]) => found);
  return [
    ...all(/^export (?:declare )?(?:abstract )?(?:function|const|class|interface|type) (\w+)/gm),
    ...all(/^export (?:type )?\{([^}]*)\}/gm).flatMap((list) => list.match(/\w+(?=\s*(?:,|$))/g) ?? []),
    ...all(/^export (?:type )?\* from "(.*)"/gm).flatMap((from) => exportedNames(files, declarationPath(path, from))),
  ];
}

function membersOfUnion(files: Files, name: string): string[] {
  const union = new RegExp(`^export type ${name} =([^;]*);`, "m").exec([...files.values()].join("\n"));
  if (!union) throw new Error(`the package declares no ${name}`);
  return Array.from(union[1].matchAll(/"(\w+)"/g), ([, code]) => code);
}

function readCommands(root: string): Record<string, string[]> {
  const help = (...words: string[]): string =>
    execFileSync(process.execPath, [join(root, "dist/gitbale.cjs"), ...words, "--help"], { encoding: "utf8", env: {} });
  const general = help();
  const commands = labelsUnder(/^(?:.* )?commands\b/i, general).map((name) => [`gitbale ${name}`, flagsIn(help(name))]);
  return { gitbale: flagsIn(general), ...Object.fromEntries(commands) };
}

/** The first column of the tables with such a heading. */
function labelsUnder(heading: RegExp, help: string): string[] {
  const tables = help.split("\n\n").filter((section) => heading.test(section));
  return tables.flatMap((table) => Array.from(table.matchAll(/^ {2}(\S+(?: \S+)*)/gm), ([, label]) => label));
}

function flagsIn(help: string): string[] {
  const labels = labelsUnder(/./, help).filter((label) => label.startsWith("-"));
  return labels.flatMap((label) => {
    const value = label.includes("[=") ? "[=<>]" : label.includes("<") ? "=<>" : "";
    return Array.from(label.matchAll(/(?<=^| )--?\w[\w-]*/g), ([name]) => name + value);
  });
}
