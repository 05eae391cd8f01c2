// Has TypeScript decide whether today's declarations can stand in for the released ones.
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { fileURLToPath } from "node:url";
import { compile, type Files, writeFiles } from "../build/declarations.js";
import type { Surface } from "./surface.js";

/**
 * Besides the classes, these may gain members although they pass both in and out: no program makes an `Archive` itself,
 * and new codes are to be expected.
 */
const GROWING = ["Archive", "ErrorCode", "WarningCode"];
const here = (path: string): string => fileURLToPath(new URL(path, import.meta.url));

/** Says, for each released name that today's types break, how. `folder` is for scratch files. */
export function brokenTypes(surface: Surface, released: Files, today: Files, folder: string): string[] {
  const { files, growing } = withTodaysGrowingTypes(surface, released);
  const lines = checkingProgram(surface, files, growing);
  const compilerOptions = { noEmit: true, strict: true, noErrorTruncation: true, module: "nodenext", target: "es2023" };
  const types = { types: ["node"], typeRoots: [here("../../node_modules/@types")] };
  const project = {
    "package.json": '{ "type": "module" }',
    "tsconfig.json": JSON.stringify({ compilerOptions: { ...compilerOptions, ...types }, files: ["check.ts"] }),
    "comparison.ts": readFileSync(here("comparison.ts"), "utf8"),
    "check.ts": lines.join("\n"),
  };
  writeFiles(join(folder, "released"), withoutImplements(files));
  writeFiles(join(folder, "today"), withoutImplements(today));
  writeFiles(folder, new Map(Object.entries(project)));
  const complaints = compile(join(folder, "tsconfig.json")).split(/\r?\n(?=\S)/);
  const subjectOf = (line: string): string => lines[Number(line) - 1].replace(/.*\/\/ /, "");
  return complaints
    .filter(Boolean)
    .map((text) => text.replace(/^.*check\.ts\((\d+),\d+\)/, (_, line) => subjectOf(line)));
}

/** A released class need not implement what its interface has gained since. */
function withoutImplements(files: Files): Files {
  return new Map(Array.from(files, ([path, text]) => [path, text.replace(/ implements .*(?= \{$)/gm, "")]));
}

interface Rewritten {
  readonly files: Files;
  /** By its name, the file that declares each growing type. */
  readonly growing: ReadonlyMap<string, string>;
}

/**
 * An old program gets its `Repository` from today's library, so each mention of a growing type is made to mean today's.
 * The released declaration stays, as `ReleasedRepository`, to be compared on its own. Private members go, since they would
 * make a class equal to no other.
 */
function withTodaysGrowingTypes({ entries }: Surface, released: Files): Rewritten {
  const [files, growing] = [new Map<string, string>(), new Map<string, string>()];
  for (const [path, text] of released) {
    const redirect = (declaration: string, kind: string, name: string): string => {
      const entry = Object.values(entries).find(({ values, types }) => [...values, ...types].includes(name));
      const isClass = kind.endsWith("class");
      if (!entry || !(isClass || GROWING.includes(name))) return declaration;
      growing.set(name, path);
      const todays = "../".repeat(path.split("/").length) + modulePath("today", entry.declarations);
      const value = isClass ? `export declare const ${name}: typeof Released${name};\n` : "";
      return `${value}export type ${name} = import("${todays}").${name};\nexport ${kind} Released${name}`;
    };
    const open = text.replace(/^ +(?:#private;|private .*;)$/gm, "");
    files.set(path, open.replace(/^export (declare class|interface|type) (\w+)/gm, redirect));
  }
  return { files, growing };
}

/** One line for each name, which ends in a comment that says what it checks. */
function checkingProgram({ entries }: Surface, files: Files, growing: ReadonlyMap<string, string>): string[] {
  const lines = ['import { type Lost, none, type Strict, standsIn } from "./comparison.js";'];
  const allText = [...files.values()].join("\n");
  const fits = (old: string, now: string): string => `standsIn<Strict<${old}>, ${now}>();`;
  const keeps = (old: string, now: string): string => `none<Lost<${old}, ${now}>>();`;
  for (const [entry, { declarations, values, types }] of Object.entries(entries)) {
    const [before, after] = ["released", "today"].map((side) => `import("./${modulePath(side, declarations)}")`);
    for (const name of values) {
      const [old, now] = [`typeof ${before}.${name}`, `typeof ${after}.${name}`];
      lines.push(`${fits(old, now)} ${keeps(old, now)} // ${entry} ${name}`);
    }
    for (const name of [...types, ...values.filter((each) => growing.has(each))]) {
      const home = growing.get(name);
      const used = new RegExp(`^export (?:type|interface) ${name}<`, "m").test(allText) ? `${name}<string>` : name;
      const old = home ? `import("./${modulePath("released", home)}").Released${name}` : `${before}.${used}`;
      const now = `${after}.${used}`;
      const isHandle = home && !name.endsWith("Code");
      lines.push(`${isHandle ? fits(old, now) : ""} ${keeps(old, now)} // ${entry} ${name}`);
    }
  }
  return lines;
}

function modulePath(side: string, declarations: string): string {
  return `${side}/${declarations.replace(/\.d\.ts$/, ".js")}`;
}
