// The text that `verify` prints.
import type { VerifyResult } from "../../api/node.js";
import { counted } from "../terminal.js";

const ORIGINS = {
  argument: "as given",
  archive: "as recorded in the archive",
  HEAD: "HEAD, since the archive records none",
};

/** What passed comes first, so that the differences stand next to the verdict. Omitted files are only counted. */
export function listPaths(result: VerifyResult): string[] {
  const { expected, tolerated, added, missing, changed, problems, reasons } = result;
  const ownConfig = new Set(result.ownConfig);
  const values = new Map<string, string[]>();
  for (const { path, placeholder, archive, repository } of result.substitutions) {
    const line = `${" ".repeat(12)}${placeholder} is "${archive}" in the archive, and "${repository}" here`;
    if (!values.get(path)?.push(line)) values.set(path, [line]);
  }
  const width = tolerated.length > 0 ? 10 : 9;
  const lines = Object.entries({ expected, tolerated, added, missing, changed }).flatMap(([label, paths]) =>
    paths.flatMap((path) => {
      const isInBoth = label === "changed" || label === "tolerated";
      const why = [isInBoth && reasons[path].join(", "), ownConfig.has(path) && "caused by your own config"];
      const said = why.filter(Boolean).join("; ");
      return [label.padEnd(width) + path + (said && ` (${said})`), ...((isInBoth && values.get(path)) || [])];
    }),
  );
  return [...lines, ...problems.map((problem) => "problem".padEnd(width) + problem)];
}

export function notesOn({ ownConfig }: VerifyResult): string[] {
  if (ownConfig.length === 0) return [];
  const cause = "your own git config or attributes, such as core.autocrlf or info/attributes";
  return [`note: ${cause}, cause ${counted(ownConfig.length, "difference")}; --reproducible sets them aside`];
}

export function verdictOn(result: VerifyResult, file: string, rev: string | undefined): string {
  const { added, missing, changed, problems, tolerated, expected, omitted, commit, prefix } = result;
  const subject = commit
    ? `commit ${commit} (${ORIGINS[result.commitFrom]})`
    : `the tree ${rev ?? "that the source names"}`;
  const allowed = Object.entries({ tolerated, expected, omitted })
    .filter(([, paths]) => paths.length > 0)
    .map(([label, paths]) => `${counted(paths.length, "file")} ${label}`)
    .join(", ");
  const size = counted(result.files, "file") + (prefix && ` under ${prefix}`) + (allowed && `; ${allowed}`);
  const differences = counted(added.length + missing.length + changed.length + problems.length, "difference");
  return result.ok
    ? `${file} matches ${subject}: ${size}`
    : `${file} does not match ${subject}: ${differences}; the archive has ${size}`;
}
