import { Mode } from "../../../lib/file-mode.js";
import { compareText } from "../../../lib/text.js";
import type { Warn } from "../../../lib/warnings.js";
import type { Content } from "../../../odb/content.js";
import type { Repo } from "../../../repo/repo.js";
import { Converter } from "../../../worktree/convert/conversion.js";
import { parseLfsPointer } from "../../../worktree/convert/lfs-pointer.js";
import { lfsContent } from "../../../worktree/convert/lfs-store.js";
import type { SnapshotOptions } from "../../options.js";
import type { Candidate } from "./candidate.js";

/** Finds what a snapshot holds in place of the real thing. Attributes are read only for a file that may be such. */
export class StandIns {
  readonly #pointers: string[] = [];
  readonly #unfiltered: string[] = [];
  readonly #hasDrivers = new Map<Repo, boolean>();

  constructor(private readonly options: SnapshotOptions) {}

  /** The content to archive: with `lfs`, what a pointer stands for. */
  async resolve({ path, mode, owner, localPath }: Candidate, content: Content): Promise<Content | "too large"> {
    const { lfs, staged, maxFileSize = Number.POSITIVE_INFINITY } = this.options;
    if (mode === Mode.symlink) return content;
    const pointer = "data" in content ? parseLfsPointer(content.data) : undefined;
    // A file on disk has been through its filter already.
    const mayLackFilter = staged && this.#mayHaveDriver(owner.repo);
    if (!pointer && !mayLackFilter) return content;
    const conversion = await owner.conversionOf(localPath);
    if (conversion.filter !== "lfs") {
      if (staged && new Converter(owner.repo).needsDriver(conversion, "smudge")) this.#unfiltered.push(path);
    } else if (pointer && lfs) return pointer.size > maxFileSize ? "too large" : lfsContent(owner.repo, pointer);
    else if (pointer) this.#pointers.push(path);
    return content;
  }

  warn(warn: Warn, emptySubmodules: readonly string[]): void {
    const [pointers, unfiltered] = [this.#pointers, this.#unfiltered].map((paths) => paths.sort(compareText));
    const why = this.options.staged ? "without --recurse-submodules" : "since they are not checked out";
    if (emptySubmodules.length > 0) warn("SUBMODULES_EMPTY", `submodules are left empty ${why}`, emptySubmodules);
    if (unfiltered.length > 0)
      warn("FILTER_NOT_RUN", "filter drivers are never run, so these are archived as staged", unfiltered);
    if (pointers.length > 0)
      warn("LFS_POINTERS", "Git LFS pointers were archived; --lfs gives their content", pointers);
  }

  #mayHaveDriver(repo: Repo): boolean {
    const has = this.#hasDrivers.get(repo) ?? repo.config.subsections("filter").some((name) => name !== "lfs");
    this.#hasDrivers.set(repo, has);
    return has;
  }
}
