// Two versions of one file, symlink or submodule, made into one.
import { concat, NO_BYTES } from "../../lib/bytes.js";
import { hasEarlyZero } from "../../lib/codec/compressed.js";
import { isRegular, Mode } from "../../lib/file-mode.js";
import { enforce } from "../../lib/limits.js";
import { writeObject } from "../../odb/write-object.js";
import type { ConflictKind, FileVersion } from "../conflict.js";
import type { MergeRun } from "../merge-run.js";
import { evidentSide, forEachRole, ROLES, type Three } from "../sides.js";
import { mergeText } from "./merge-text.js";
import { newerSubmoduleCommit } from "./submodule.js";

/** `path` is where its side has it, which after a rename is not where it is merged. */
export interface PlacedVersion extends FileVersion {
  readonly path: string;
}

/** The two sides are of one type. The base may be of another. */
export interface Contenders {
  readonly base: PlacedVersion | undefined;
  readonly ours: PlacedVersion;
  readonly theirs: PlacedVersion;
}

export interface MergedFile extends FileVersion {
  readonly conflict: ConflictKind | undefined;
}

interface MergedContent {
  readonly id: string;
  readonly conflict?: ConflictKind;
}

export function haveSameType(a: FileVersion, b: FileVersion): boolean {
  return a.mode === b.mode || (isRegular(a.mode) && isRegular(b.mode));
}

/** `mayNest` says that the result may be merged again, so that its markers have to differ from the later ones. */
export async function mergeFile(run: MergeRun, path: string, files: Contenders, mayNest = false): Promise<MergedFile> {
  const [modeSide, idSide] = (["mode", "id"] as const).map((key) => evidentSide(forEachRole((of) => files[of]?.[key])));
  const { mode } = files[modeSide ?? "ours"];
  if (idSide) return { mode, id: files[idSide].id, conflict: modeSide ? undefined : "mode" };
  if (!isRegular(mode)) return mergeLink(run, path, files);
  const { id, conflict } = await mergeContent(run, path, files, mayNest);
  return { mode, id, conflict: conflict ?? (modeSide ? undefined : "mode") };
}

/** A symlink or a submodule is taken whole from one side. */
async function mergeLink(run: MergeRun, path: string, files: Contenders): Promise<MergedFile> {
  const { favor } = run.strategy;
  const isSymlink = files.ours.mode === Mode.symlink;
  const side = isSymlink ? favor : await newerSubmoduleCommit(run, path, files);
  if (side === "ours" || side === "theirs") return { ...files[side], conflict: undefined };
  return { ...((run.depth > 0 && files.base) || files.ours), conflict: isSymlink ? "symlink" : "submodule" };
}

async function mergeContent(run: MergeRun, path: string, files: Contenders, mayNest: boolean): Promise<MergedContent> {
  const { objects, context } = run.repo;
  const { method, name, markerSize } = await run.drivers.of(path, run.depth > 0);
  if (method === "ours" || method === "theirs") return files[method];
  if (method === "custom" && run.depth === 0) {
    context.warn("DRIVER_NOT_RUN", `the merge driver '${name}' was not run, so this is left as a conflict`, [path]);
    return { id: files.ours.id, conflict: "driver" };
  }
  const contents = {
    base: files.base && isRegular(files.base.mode) ? await objects.readBlob(files.base.id) : NO_BYTES,
    ours: await objects.readBlob(files.ours.id),
    theirs: await objects.readBlob(files.theirs.id),
  };
  const favor = method === "union" ? method : run.strategy.favor;
  if (method === "binary" || Object.values(contents).some((content) => hasEarlyZero(content))) {
    if (run.depth > 0) return { id: await writeObject(objects, "blob", contents.base), conflict: "binary" };
    return favor === "ours" || favor === "theirs" ? files[favor] : { id: files.ours.id, conflict: "binary" };
  }
  const { parts, isClean } = mergeText(contents, {
    conflictStyle: run.strategy.conflictStyle,
    favor,
    labels: labelsFor(run, path, files),
    markerSize: markerSize + 2 * run.depth + Number(mayNest),
  });
  const size = parts.reduce((sum, { length }) => sum + length, 0);
  enforce(context.limits, "maxObjectSize", size, `the size of ${path} when merged`);
  return { id: await writeObject(objects, "blob", concat(parts)), conflict: isClean ? undefined : "content" };
}

/** After a rename, a label also says where that side has the file. */
function labelsFor({ labels }: MergeRun, path: string, files: Contenders): Three<string> {
  const paths = forEachRole((role) => files[role]?.path ?? path);
  if (ROLES.every((role) => paths[role] === paths.base)) return labels;
  return forEachRole((role) => `${labels[role]}:${paths[role]}`);
}
