import { NO_BYTES } from "../../lib/bytes.js";
import { GitError, parsing } from "../../lib/errors.js";
import { readFile } from "../../lib/fs/file-system.js";
import type { Host } from "../../lib/host.js";
import { type ObjectFormat, zeroId } from "../../lib/object-id.js";
import { decodeText } from "../../lib/text.js";
import { FileRefs } from "../files/file-refs.js";
import type { RefBackend, RefValue } from "../ref-backend.js";
import { isAlwaysFile } from "../ref-name.js";
import type { ReflogEntry } from "../reflog.js";
import { Reftable, type ReftableLog } from "./reftable.js";

/** The tables that `reftable/tables.list` names, oldest first. A newer table overrides the older ones. */
export class ReftableStack implements RefBackend {
  /** By path. A table never changes, so only the list is read again. */
  #tables = new Map<string, Reftable>();

  constructor(
    private readonly host: Host,
    private readonly format: ObjectFormat,
    readonly directory: string,
  ) {}

  async read(name: string): Promise<RefValue | undefined> {
    if (isAlwaysFile(name)) return new FileRefs(this.host, this.format, this.directory).readLoose(name);
    let value: RefValue | null | undefined;
    await this.#eachTable((table) => {
      const [first] = table.refs(name);
      if (first?.name === name) value = first.value;
    });
    return value ?? undefined;
  }

  async list(prefix: string): Promise<Map<string, RefValue>> {
    const refs = new Map<string, RefValue>();
    await this.#eachTable((table) => {
      for (const { name, value } of table.refs(prefix)) {
        if (value) refs.set(name, value);
        else refs.delete(name);
      }
    });
    return refs;
  }

  async log(name: string): Promise<ReflogEntry[]> {
    const records = (await this.logRecords(name)).get(name) ?? [];
    // An entry from nothing to nothing only marks that the log exists.
    const zero = zeroId(this.format);
    return records
      .sort((a, b) => a.updateIndex - b.updateIndex)
      .flatMap(({ entry }) => (entry && (entry.oldId !== zero || entry.newId !== zero) ? [entry] : []));
  }

  /** By ref, the records of one log or of all that are not deleted, in any order. */
  async logRecords(only?: string): Promise<Map<string, ReftableLog[]>> {
    const newest = new Map<string, ReftableLog>();
    await this.#eachTable((table) => {
      for (const record of table.logs(only)) newest.set(`${record.updateIndex} ${record.name}`, record);
    });
    const logs = new Map<string, ReftableLog[]>();
    for (const record of newest.values()) {
      const records = logs.get(record.name) ?? [];
      if (record.entry) records.push(record);
      logs.set(record.name, records);
    }
    return logs;
  }

  async #eachTable(visit: (table: Reftable) => void): Promise<void> {
    for (const [path, table] of await this.tables()) parsing(path, () => visit(table));
  }

  /**
   * By path, oldest first. Compaction removes tables after it rewrites the list, so a missing one is an error only if
   * the list stays the same.
   */
  async tables(previousList?: string): Promise<Map<string, Reftable>> {
    const folder = `${this.directory}/reftable`;
    const list = decodeText((await readFile(this.host, `${folder}/tables.list`)) ?? NO_BYTES);
    const tables = new Map<string, Reftable>();
    for (const name of list.match(/[^\r\n]+/g) ?? []) {
      const path = `${folder}/${name}`;
      const table = /[/\\]/.test(name) ? undefined : (this.#tables.get(path) ?? (await this.#open(path)));
      if (table) tables.set(path, table);
      else if (list !== previousList) return this.tables(list);
      else throw new GitError("CORRUPT_REF", `${folder}/tables.list names '${name}', which is not a table there`);
    }
    this.#tables = tables;
    return tables;
  }

  async #open(path: string): Promise<Reftable | undefined> {
    const bytes = await readFile(this.host, path);
    const table = bytes && parsing(path, () => new Reftable(bytes, this.host.codec));
    if (!table || table.objectFormat === this.format) return table;
    throw new GitError("CORRUPT_REF", `${path} holds ${table.objectFormat} ids in a ${this.format} repository`);
  }
}
