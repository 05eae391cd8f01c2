import { folderOf } from "../lib/fs/path.js";
import type { RefValue } from "./ref-backend.js";
import type { RefDatabase } from "./ref-database.js";
import { MANY_REFS } from "./ref-writer.js";

/** The refs as one step of a change reads them: one by one, or from a single listing if it asks for many. */
export class RefView {
  /** For each folder of a listing, a ref in it. */
  readonly #folders = new Map<string, string>();

  private constructor(
    private readonly refs: RefDatabase,
    private readonly listing?: ReadonlyMap<string, RefValue | undefined>,
  ) {
    for (const name of listing?.keys() ?? []) for (const folder of foldersOf(name)) this.#folders.set(folder, name);
  }

  static async of(refs: RefDatabase, count: number): Promise<RefView> {
    return new RefView(refs, count < MANY_REFS ? undefined : await refs.listStored("refs/"));
  }

  /** Whether the listing speaks for this name. */
  lists(name: string): boolean {
    return this.listing !== undefined && name.startsWith("refs/");
  }

  listedBelow(name: string): string | undefined {
    return this.#folders.get(name);
  }

  async read(name: string): Promise<RefValue | undefined> {
    if (this.lists(name) && !this.listing?.has(name)) return undefined;
    // A broken ref is read again, for its error.
    return this.listing?.get(name) ?? this.refs.read(name);
  }

  async follow(name: string, passed?: Set<string>): Promise<{ name: string; id: string | null }> {
    const value = await this.read(name);
    return value && "target" in value ? this.refs.follow(name, passed) : { name, id: value?.id ?? null };
  }
}

/** Every folder that holds a name, the innermost first. */
export function foldersOf(name: string): string[] {
  const folders: string[] = [];
  for (let folder = folderOf(name); folder; folder = folderOf(folder)) folders.push(folder);
  return folders;
}
