// Decides what becomes of each path, and writes the merged trees from the bottom up.
import { isRegular, Mode } from "../../lib/file-mode.js";
import { below } from "../../lib/fs/path.js";
import { compareTreeEntries, serializeTree, type TreeEntry } from "../../odb/objects/tree.js";
import { writeObject } from "../../odb/write-object.js";
import type { ConflictKind, FileVersion, MergeConflict } from "../conflict.js";
import { type Contenders, haveSameType, mergeFile } from "../content/merge-file.js";
import type { MergeRun } from "../merge-run.js";
import { evidentSide, forEachRole, opposite, SIDES, type Side, type Three } from "../sides.js";
import { areSame, type Folder, type Layout, type Place } from "./layout.js";

/** What is to be at one name. */
interface Outcome {
  readonly name: string;
  readonly file: FileVersion | undefined;
  readonly conflict: ConflictKind | undefined;
  readonly stages: Partial<Three<FileVersion>>;
}

export class Settlement {
  readonly conflicts: MergeConflict[] = [];
  /** Paths that were made up for what had to make way. */
  readonly #invented = new Set<string>();
  #done = 0;

  constructor(
    private readonly run: MergeRun,
    private readonly layout: Layout,
  ) {}

  async writeRoot(): Promise<string> {
    return (await this.#writeFolder(this.layout.root)) ?? writeObject(this.run.repo.objects, "tree", serializeTree([]));
  }

  /** `undefined` if nothing is left in it. */
  async #writeFolder(folder: Folder): Promise<string | undefined> {
    if (!folder.isRead) return folder.trees[evidentSide(folder.trees) ?? "ours"];
    const entries: TreeEntry[] = [];
    for (const { name, mode, id } of folder.agreed.values()) entries.push({ name, mode, id });
    for (const place of folder.places.values()) {
      await this.run.pace();
      const tree = place.folder && (await this.#writeFolder(place.folder));
      if (tree) entries.push({ name: place.name, mode: Mode.tree, id: tree });
      for (const { name, file, conflict, stages } of await this.#settle(place, tree !== undefined)) {
        if (file) entries.push({ name, mode: file.mode, id: file.id });
        if (conflict) this.conflicts.push(conflictAt(below(folder.path, name), conflict, stages));
      }
      this.run.onProgress?.({ done: ++this.#done, total: this.layout.places.length });
    }
    if (entries.length === 0) return undefined;
    return writeObject(this.run.repo.objects, "tree", serializeTree(entries.sort(compareTreeEntries)));
  }

  async #settle(place: Place, isFolder: boolean): Promise<Outcome[]> {
    const { files, dispute } = place;
    const { base, ours, theirs } = files;
    if (!ours && !theirs)
      return isFolder ? [] : [{ name: place.name, file: undefined, conflict: base && dispute, stages: files }];
    const evident = evidentSide(files, areSame);
    if (evident && !files[evident] && !dispute) return [];

    // A folder keeps its name, and a file of that name steps aside.
    const fileSide = place.folder?.trees.ours ? "theirs" : "ours";
    const name = isFolder ? this.#inventName(place.parent, place.name, fileSide) : place.name;
    const pathConflict = isFolder ? "file/folder" : dispute;
    if (!ours || !theirs) {
      const file = (this.run.depth > 0 && base) || ours || theirs;
      return [{ name, file, conflict: pathConflict ?? (base && "edit/delete"), stages: files }];
    }
    const wasRenamed = ours.path !== theirs.path || (base !== undefined && base.path !== ours.path);
    if (evident && !wasRenamed) return [{ name, file: files[evident], conflict: pathConflict, stages: files }];
    if (!haveSameType(ours, theirs)) return this.#keepBoth(place.parent, name, { base, ours, theirs });
    const file = await mergeFile(this.run, below(place.parent.path, name), { base, ours, theirs });
    // If a merged base had either side's link, the merge that is based on it would take the other in silence.
    if (this.run.depth > 0 && file.conflict && !base && !isRegular(file.mode)) return [];
    const conflict = pathConflict ?? (file.conflict === "content" && !base ? "add/add" : file.conflict);
    return [{ name, file, conflict, stages: isFolder && !file.conflict ? { [fileSide]: file } : files }];
  }

  /** A file, a symlink and a submodule do not merge. A regular file makes way for the others, and those for each other. */
  #keepBoth(folder: Folder, name: string, files: Contenders): Outcome[] {
    const { base } = files;
    if (this.run.depth > 0) return [{ name, file: base, conflict: "type", stages: files }];
    return SIDES.map((side) => ({
      name: isRegular(files[opposite(side)].mode) ? name : this.#inventName(folder, name, side),
      file: files[side],
      conflict: "type",
      stages: { base: base && haveSameType(base, files[side]) ? base : undefined, [side]: files[side] },
    }));
  }

  #inventName(folder: Folder, original: string, side: Side): string {
    const stem = `${original}~${this.run.labels[side].replace(/[/\0]/g, "_")}`;
    const isTaken = (name: string): boolean =>
      folder.agreed.has(name) || folder.places.has(name) || this.#invented.has(below(folder.path, name));
    let name = stem;
    for (let attempt = 0; isTaken(name); attempt++) name = `${stem}_${attempt}`;
    this.#invented.add(below(folder.path, name));
    return name;
  }
}

export function conflictAt(path: string, kind: ConflictKind, stages: Outcome["stages"]): MergeConflict {
  const stageOf = (file: FileVersion | undefined): FileVersion | null =>
    file ? { mode: file.mode, id: file.id } : null;
  return { path, kind, ...forEachRole((role) => stageOf(stages[role])) };
}
