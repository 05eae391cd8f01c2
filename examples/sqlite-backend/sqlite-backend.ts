// Git objects in one SQLite table. Refs and config stay on the repository's file system.
import type { GitObject, ObjectBackend, ObjectHeader, ObjectType } from "gitbale";

/** The part of better-sqlite3's `Database` that is used here. */
export interface Database {
  exec(sql: string): unknown;
  prepare(sql: string): Statement;
}

interface Statement {
  get(...values: unknown[]): unknown;
  all(...values: unknown[]): unknown[];
  run(...values: unknown[]): unknown;
}

/** Pass it in `backends`. The database stays the caller's to close. */
export class SqliteBackend implements ObjectBackend {
  /** Above packs and loose files, so that new objects come here. */
  readonly priority: number = 30;
  readonly #statements: Record<"read" | "header" | "find" | "write" | "count", Statement>;

  constructor(database: Database) {
    database.exec("CREATE TABLE IF NOT EXISTS objects (id TEXT PRIMARY KEY, type TEXT NOT NULL, data BLOB NOT NULL)");
    this.#statements = {
      read: database.prepare("SELECT type, data FROM objects WHERE id = ?"),
      header: database.prepare("SELECT type, length(data) AS size FROM objects WHERE id = ?"),
      find: database.prepare("SELECT id FROM objects WHERE id >= ? AND id < ?"),
      // An object is written again only when the stored copy is damaged.
      write: database.prepare("INSERT OR REPLACE INTO objects VALUES (?, ?, ?)"),
      count: database.prepare("SELECT count(*) AS count FROM objects"),
    };
  }

  read(id: string): GitObject | undefined {
    return this.#statements.read.get(id) as GitObject | undefined;
  }

  header(id: string): ObjectHeader | undefined {
    return this.#statements.header.get(id) as ObjectHeader | undefined;
  }

  /** "g" sorts after every hex digit, which makes this a range in the primary key. */
  findByPrefix(prefix: string): string[] {
    return (this.#statements.find.all(prefix, `${prefix}g`) as { id: string }[]).map(({ id }) => id);
  }

  write(id: string, type: ObjectType, data: Uint8Array): void {
    this.#statements.write.run(id, type, data);
  }

  count(): number {
    return (this.#statements.count.get() as { count: number }).count;
  }
}
