// Writes refs by putting a table on top of each stack that holds one of them.
import { hasCode, parsing } from "../../lib/errors.js";
import type { PendingFile, PendingFiles } from "../../lib/fs/lock-file.js";
import { basename } from "../../lib/fs/path.js";
import { decodeText, encodeText } from "../../lib/text.js";
import type { RefDatabase } from "../ref-database.js";
import { MANY_REFS, type RefChange, type RefPlace, type RefWriter } from "../ref-writer.js";
import type { Reftable, ReftableFile, ReftableLog, ReftableRef } from "./reftable.js";
import type { ReftableStack } from "./reftable-stack.js";
import { BLOCK_SIZE, serializeReftable } from "./serialize-reftable.js";

/** Each table is kept so many times as large as the next, which keeps a stack short and rewrites each record seldom. */
const GROWTH = 2;

export class StackWriter implements RefWriter {
  /** By git directory. */
  readonly #locked = new Map<string, { stack: ReftableStack; list: PendingFile }>();
  readonly #merged: string[] = [];

  constructor(
    private readonly refs: RefDatabase,
    private readonly pending: PendingFiles,
  ) {}

  async lock(intents: readonly RefChange[]): Promise<void> {
    const stacks = new Map(intents.map(({ place: { backend } }) => [backend.directory, backend as ReftableStack]));
    const timeout = this.refs.settings().config.getNumber("reftable.lockTimeout");
    for (const [directory, stack] of [...stacks].sort(([a], [b]) => (a < b ? -1 : 1))) {
      const list = await this.pending.lock(`${directory}/reftable/tables.list`, { timeout });
      this.#locked.set(directory, { stack, list });
    }
  }

  async firstBelow({ backend, local }: RefPlace, leaving: ReadonlySet<string>): Promise<string | undefined> {
    return [...(await backend.list(`${local}/`)).keys()].find((name) => !leaving.has(name));
  }

  /** With `compacts`, each locked stack becomes one table. */
  async commit(changes: readonly RefChange[], compacts?: boolean): Promise<void> {
    const ready: { list: PendingFile; merged: string[] }[] = [];
    for (const [directory, { stack, list }] of this.#locked) {
      const tables = await stack.tables();
      const own = changes.filter(({ place }) => place.backend.directory === directory);
      const added = await this.#tableOf(own, stack, [...tables.values()].at(-1)?.maxUpdateIndex ?? 0);
      if (added.refs.length + added.logs.length === 0 && !(compacts && tables.size > 1)) continue;
      const { path, merged } = await this.#store(directory, tables, added, compacts);
      const kept = [...tables.keys()].slice(0, tables.size - merged.length);
      await list.write(encodeText([...kept, path].map((each) => `${basename(each)}\n`).join("")));
      await list.close();
      ready.push({ list, merged });
    }
    for (const { list, merged } of ready) {
      await list.commit();
      this.#merged.push(...merged);
    }
  }

  async tidy(): Promise<void> {
    for (const path of this.#merged) await this.pending.fs.remove(path);
  }

  /** The records that make these changes, on a stack whose last update is `latest`. */
  async #tableOf(changes: readonly RefChange[], stack: ReftableStack, latest: number): Promise<ReftableFile> {
    const minUpdateIndex = latest + 1;
    let maxUpdateIndex = minUpdateIndex;
    const refs: ReftableRef[] = [];
    const logs: ReftableLog[] = [];
    const allLogs = changes.length < MANY_REFS ? undefined : await stack.logRecords();
    for (const { place, value, entries = [], startsLog, logFrom } of changes) {
      const name = place.local;
      const oldLog = async (): Promise<ReftableLog[]> => (allLogs ?? (await stack.logRecords(name))).get(name) ?? [];
      if (value !== undefined) refs.push({ name, updateIndex: minUpdateIndex, value });
      if (value === null || logFrom) for (const record of await oldLog()) logs.push({ ...record, entry: null });
      const history = (await logFrom?.backend.log(logFrom.local)) ?? [];
      if (!startsLog && history.length === 0 && (entries.length === 0 || (await oldLog()).length === 0)) continue;
      const fitted = entries.map((entry) => ({ ...entry, message: shortened(entry.message) }));
      for (const [n, entry] of [...history, ...fitted].entries()) {
        logs.push({ name, updateIndex: minUpdateIndex + n, entry });
        maxUpdateIndex = Math.max(maxUpdateIndex, minUpdateIndex + n);
      }
    }
    return { objectFormat: this.refs.format, minUpdateIndex, maxUpdateIndex, refs, logs };
  }

  /** Writes `added`, as one table with those on top that are too small to stay. Gives its path, and theirs. */
  async #store(
    directory: string,
    tables: ReadonlyMap<string, Reftable>,
    added: ReftableFile,
    compacts?: boolean,
  ): Promise<{ path: string; merged: string[] }> {
    const { codec } = this.refs.host;
    const alone = serializeReftable(added, codec, true);
    const merged: [path: string, table: Reftable][] = [];
    let size = alone.length;
    for (const [path, table] of [...tables].reverse()) {
      if (!compacts && table.size >= GROWTH * size) break;
      try {
        // Git locks the tables that it is compacting, and meanwhile leaves the list free.
        await (await this.pending.lock(path, { timeout: compacts ? undefined : 0 })).close(false);
      } catch (error) {
        if (compacts || !hasCode(error, "LOCKED")) throw error;
        break;
      }
      merged.unshift([path, table]);
      size += table.size;
    }
    const whole = merged.length > 0 ? merge(merged, added, merged.length === tables.size) : added;
    const path = `${directory}/reftable/${tableName(whole)}`;
    const file = await this.pending.lock(path);
    await file.write(whole === added ? alone : serializeReftable(whole, codec));
    await file.commit();
    return { path, merged: merged.map(([each]) => each) };
  }
}

export function tableName({ minUpdateIndex, maxUpdateIndex }: ReftableFile): string {
  const hex = (value: number, digits: number): string => Math.floor(value).toString(16).padStart(digits, "0");
  return `0x${hex(minUpdateIndex, 12)}-0x${hex(maxUpdateIndex, 12)}-${hex(Math.random() * 2 ** 32, 8)}.ref`;
}

/** Git cuts a message to half a block. */
function shortened(message: string): string {
  return decodeText(encodeText(message).subarray(0, BLOCK_SIZE / 2));
}

/** `older` has the oldest first. A deletion has to stay, unless the result is all of the stack. */
function merge(older: readonly [string, Reftable][], added: ReftableFile, isWholeStack: boolean): ReftableFile {
  const refs = new Map<string, ReftableRef>();
  const logs = new Map<string, ReftableLog>();
  const take = (newRefs: Iterable<ReftableRef>, newLogs: Iterable<ReftableLog>): void => {
    for (const ref of newRefs) refs.set(ref.name, ref);
    for (const log of newLogs) logs.set(`${log.updateIndex} ${log.name}`, log);
  };
  for (const [path, table] of older) parsing(path, () => take(table.refs(), table.logs()));
  take(added.refs, added.logs);
  return {
    ...added,
    minUpdateIndex: older[0][1].minUpdateIndex,
    refs: [...refs.values()].filter(({ value }) => value || !isWholeStack),
    logs: [...logs.values()].filter(({ entry }) => entry || !isWholeStack),
  };
}
