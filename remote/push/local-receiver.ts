// A push to a path. No program is run: the objects and the refs are written here.

import { CommitGraph } from "../../history/commit-graph.js";
import { throwIfAborted } from "../../lib/async.js";
import { GitError, hasCode } from "../../lib/errors.js";
import { joinNative } from "../../lib/fs/native-path.js";
import { join } from "../../lib/fs/path.js";
import { writable } from "../../lib/host.js";
import type { ObjectFormat } from "../../lib/object-id.js";
import { PackWriter } from "../../odb/pack/pack-writer.js";
import { indexPack } from "../../odb/pack/store-pack.js";
import { peelTags } from "../../odb/peel.js";
import { transact } from "../../refs/transaction.js";
import { expandHome } from "../../repo/config-levels.js";
import { type Repo, unreplaced } from "../../repo/repo.js";
import type { Session } from "../session.js";
import { FileTransport } from "../transport/file-transport.js";
import { isHidden, receivingRules } from "./local-rules.js";
import type { RefIds } from "./match-refs.js";
import type { Outgoing } from "./outgoing.js";
import type { Delivery, Receipt, Receiver, Update } from "./receiver.js";

const HOOKS = /^(?:(?:pre|proc|post)-receive|(?:post-)?update|push-to-checkout|reference-transaction)$/;
const REF_FAILURES = ["REF_CHANGED", "LOCKED", "ALREADY_EXISTS", "WRONG_OBJECT_TYPE", "INVALID_ARGUMENT"] as const;

export class LocalReceiver implements Receiver {
  readonly url: string;
  readonly objectFormat: ObjectFormat;
  readonly repo: Repo;
  readonly alsoHas = [];
  readonly capabilities = ["atomic", "delete-refs"];

  private constructor(
    private readonly session: Session,
    private readonly files: FileTransport,
    readonly refs: RefIds,
  ) {
    this.url = files.url;
    this.objectFormat = files.objectFormat;
    this.repo = unreplaced(files.repo);
  }

  static async open(session: Session, path: string): Promise<LocalReceiver> {
    // Settings given for this repository must not lift the rules of the other.
    const files = await FileTransport.atPath({ ...session.context, overrides: [] }, path);
    const { repo } = files;
    writable(repo.context);
    if (repo.config.get("extensions.compatObjectFormat") !== undefined)
      throw new GitError("UNSUPPORTED", `cannot push to ${files.url}, which has extensions.compatObjectFormat`);
    const shown = (await repo.refs.list()).filter(({ name }) => !isHidden(repo, name));
    return new LocalReceiver(session, files, new Map(shown.map(({ name, id }) => [name, id])));
  }

  async receive(from: Repo, { commands, outgoing, atomic }: Delivery): Promise<Receipt> {
    const errors = new Map<string, string | undefined>();
    const refusalOf = await receivingRules(this.repo);
    const incomplete = outgoing ? await this.#incompleteCommits(from, outgoing) : new Set<string>();
    for (const command of commands) {
      const isCutOff = command.newId && incomplete.has((await peelTags(from.objects, command.newId)).id);
      errors.set(command.name, isCutOff ? "shallow update not allowed" : await refusalOf(command));
    }
    const allowed = commands.filter(({ name }) => !errors.get(name));
    if (atomic && allowed.length < commands.length)
      for (const { name } of allowed) errors.set(name, "atomic push failure");
    else if (allowed.length > 0) {
      await this.#warnOfHooks();
      if (outgoing) await this.#store(from, outgoing, incomplete);
      throwIfAborted(this.session.options.signal);
      // Deletions first, since they may make room for a folder.
      const inOrder = [...allowed.filter(({ newId }) => !newId), ...allowed.filter(({ newId }) => newId)];
      for (const group of atomic ? [inOrder] : inOrder.map((command) => [command])) {
        const error = await this.#apply(group);
        for (const { name } of group) errors.set(name, error);
      }
    }
    return { refs: commands.map(({ name }) => ({ name, error: errors.get(name) })), said: "" };
  }

  close(): Promise<void> {
    return this.files.close();
  }

  /** The commits whose history would have a gap there, since one of the two repositories is shallow. */
  async #incompleteCommits(from: Repo, { commits, ids }: Outgoing): Promise<Set<string>> {
    const { grafts } = await CommitGraph.open(this.repo);
    const incomplete = new Set<string>();
    const children = new Map<string, string[]>();
    for (const { id } of commits.filter(({ id }) => !grafts.has(id))) {
      for (const parent of (await from.objects.readCommit(id)).parents) {
        if (!children.get(parent)?.push(id)) children.set(parent, [id]);
        if (!ids.has(parent) && !(await this.repo.objects.has(parent))) incomplete.add(parent);
      }
    }
    for (const id of incomplete) for (const child of children.get(id) ?? []) incomplete.add(child);
    return incomplete;
  }

  async #store(from: Repo, outgoing: Outgoing, leftOut: ReadonlySet<string>): Promise<void> {
    const { session } = this;
    const { signal } = session.options;
    const ids = new Set([...outgoing.ids].filter((id) => !leftOut.has(id)));
    if (ids.size === 0) return;
    const writer = new PackWriter(from.objects, ids, {
      isSent: true,
      signal,
      onProgress: (progress): void => session.report("sending", "Writing objects", progress, 0),
      hints: { basesOf: (id): readonly string[] => outgoing.bases.get(id) ?? [], isAtReceiver: (): boolean => false },
    });
    await indexPack(this.repo.objects, writer.chunks(), { signal });
  }

  /** Gives the reason if it fails. */
  async #apply(commands: readonly Update[]): Promise<string | undefined> {
    const updates = commands.map(({ name, oldId, newId }) => ({ name, id: newId, expected: oldId, message: "push" }));
    try {
      await transact(this.repo.refs, updates);
      return undefined;
    } catch (error) {
      if (hasCode(error, ...REF_FAILURES, "MISSING_OBJECT")) return error.message;
      throw error;
    }
  }

  async #warnOfHooks(): Promise<void> {
    const { context, config, commonDir, gitDir } = this.repo;
    const named = config.get("core.hooksPath");
    const folder = named ? joinNative(gitDir, expandHome(context, named) ?? named) : join(commonDir, "hooks");
    const entries = await Promise.resolve()
      .then(() => context.fs.readDirectory(folder))
      .catch(() => undefined);
    const hooks = (entries ?? []).filter(({ name }) => HOOKS.test(name)).map(({ name }) => join(folder, name));
    if (hooks.length > 0) context.warn("HOOK_NOT_RUN", "a push to a path runs no hook", hooks);
  }
}
