import { GitError, printable } from "../../lib/errors.js";

/** One thing that `fsck` found. */
export interface FsckFinding {
  /** A warning is something that git tolerates, such as an odd mode from an old tool. */
  readonly severity: "error" | "warning";
  /** A damaged pack or pack index, a damaged or malformed object, a missing one, a broken ref, or a damaged index. */
  readonly kind: "pack" | "object" | "missing" | "ref" | "index";
  /** The object concerned, if it is about one. */
  readonly id: string | null;
  /** One line, safe to print. */
  readonly message: string;
}

export class Findings {
  readonly list: FsckFinding[] = [];

  add(
    kind: FsckFinding["kind"],
    message: string,
    id: string | null = null,
    severity: FsckFinding["severity"] = "error",
  ): void {
    this.list.push({ severity, kind, id, message: printable(message) });
  }

  /** Runs a check, and turns its failure into a finding so that the others still run. */
  async attempt<T>(
    kind: FsckFinding["kind"],
    check: () => Promise<T>,
    place = "",
    id: string | null = null,
  ): Promise<T | undefined> {
    try {
      return await check();
    } catch (error) {
      if (!(error instanceof GitError) || error.code === "CLOSED") throw error;
      this.add(kind, place + error.message, id);
      return undefined;
    }
  }
}
