// Brings objects into a repository, and makes sure that nothing behind them is missing. No ref moves here.

import { CommitGraph } from "../../history/commit-graph.js";
import { commitsInRange } from "../../history/reachable.js";
import { GitError, hasCode, within } from "../../lib/errors.js";
import type { Progress } from "../../lib/progress.js";
import { PACK_HEADER_SIZE, parsePackHeader } from "../../odb/pack/pack-entry.js";
import { indexPack } from "../../odb/pack/store-pack.js";
import { peelTags } from "../../odb/peel.js";
import type { Repo } from "../../repo/repo.js";
import { unreplaced } from "../../repo/repo.js";
import type { RemoteRef } from "../protocol/advertisement.js";
import type { Boundary, Haves, PackRequest } from "../protocol/fetch-messages.js";
import type { Session } from "../session.js";
import { PacketReader } from "../transport/packet-reader.js";
import type { Transport } from "../transport/transport.js";
import { checkConnected } from "./connectivity.js";
import { LocalHaves } from "./local-haves.js";
import { PackLinks } from "./pack-links.js";
import { readShallow, withShallow } from "./shallow-file.js";

export interface Wish extends Pick<PackRequest, "depth" | "isRelative" | "withTags"> {
  /** Whether history may end where a shallow remote's does, though no depth was asked for. */
  readonly updateShallow?: boolean;
}

export class Download {
  /** What was asked for and left out, since it lies on a history that the remote has only a part of. */
  readonly refused = new Set<string>();
  /** The objects that are known to be here with all that they reach. */
  readonly #whole = new Set<string>();
  /** The commits among them: those of the repository's own refs, and those that have arrived since. */
  readonly #tips = { own: new Set<string>(), arrived: new Set<string>() };
  #shallow: ReadonlySet<string>;

  private constructor(
    private readonly session: Session,
    private readonly transport: Transport,
    private readonly repo: Repo,
    private readonly advertised: ReadonlySet<string>,
    private readonly shallowBefore: ReadonlySet<string>,
  ) {
    this.#shallow = shallowBefore;
  }

  /** `listed` are the remote's refs. */
  static async into(repo: Repo, session: Session, from: Transport, listed: readonly RemoteRef[]): Promise<Download> {
    if (from.objectFormat !== repo.objectFormat)
      throw new GitError(
        "UNSUPPORTED",
        `${from.url} uses ${from.objectFormat}, and this repository ${repo.objectFormat}`,
      );
    if (repo.config.getBoolean("fetch.fsckObjects") ?? repo.config.getBoolean("transfer.fsckObjects"))
      repo.context.warn("IGNORED_OPTION", "fsckObjects is not applied: only ids and links are checked, so run fsck");
    const advertised = new Set(listed.map(({ id, peeled }) => peeled ?? id));
    const download = new Download(session, from, unreplaced(repo), advertised, await readShallow(repo));
    for (const { id } of [await repo.refs.follow("HEAD"), ...(await repo.refs.list())])
      if (id && (await repo.objects.has(id))) await download.#noteWhole(id, download.#tips.own);
    return download;
  }

  async obtain(ids: readonly string[], wish: Wish): Promise<void> {
    const tips = [...new Set(ids)];
    const wants = wish.depth === undefined ? await this.#lacking(tips) : tips;
    if (wants.length === 0) return;
    // Only a first pack is likely to stand alone.
    const links = this.#whole.size === 0 ? new PackLinks(this.repo.objectFormat) : undefined;
    const { shallow, unshallow } = await this.#fetch(wants, wish, links);
    try {
      const roots = await this.#newRoots(shallow, wish);
      const mayCut = wish.depth !== undefined || wish.updateShallow;
      if (!mayCut && roots.size > 0) await this.#refuseCutOff(wants, roots);
      const opened = new Set(unshallow.filter((id) => this.#shallow.has(id)));
      this.#shallow = new Set([...this.#shallow, ...(mayCut ? roots : [])].filter((id) => !opened.has(id)));
      const accepted = wants.filter((id) => !this.refused.has(id));
      const uncovered = await Promise.all([...opened].map((id) => this.repo.objects.readCommit(id)));
      await this.#checkWhole([...accepted, ...uncovered.flatMap(({ parents }) => parents)], links);
    } catch (error) {
      throw within(`${this.transport.url} did not send all that is needed`, error);
    }
  }

  /** Records where history now ends, for `moveRefs` to build on. */
  conclude<T>(moveRefs: () => Promise<T>): Promise<T> {
    return withShallow(this.repo, this.shallowBefore, this.#shallow, moveRefs);
  }

  /** An object that is here may be left over from a transfer that failed, without what it needs. */
  async #lacking(ids: readonly string[]): Promise<string[]> {
    const present: string[] = [];
    for (const id of ids) if (!this.#whole.has(id) && (await this.repo.objects.has(id))) present.push(id);
    try {
      if (present.length > 0) await this.#checkWhole(present);
    } catch (error) {
      if (!hasCode(error, "MISSING_OBJECT")) throw error;
    }
    return ids.filter((id) => !this.#whole.has(id));
  }

  async #fetch(wants: readonly string[], { depth, isRelative, withTags }: Wish, links?: PackLinks): Promise<Boundary> {
    const { session, transport } = this;
    const { abilities, url } = transport;
    const shallow = [...this.#shallow];
    if ((depth !== undefined || shallow.length > 0) && !abilities.depth)
      throw new GitError("UNSUPPORTED", `${url} does not serve shallow clones`);
    if (isRelative && !abilities.relativeDepth)
      throw new GitError("UNSUPPORTED", `${url} cannot deepen by a number of commits; ask for a depth`);
    const graph = await CommitGraph.open(this.repo);
    const tips = [...this.#tips.own, ...this.#tips.arrived];
    const haves = (): Haves => new LocalHaves(graph, tips, this.advertised, this.#shallow);
    const request = { wants, depth, isRelative, withTags, shallow, haves: tips.length > 0 ? haves : undefined };
    return transport.fetchPack(request, (pack) => this.#store(pack, links), session.options.signal);
  }

  async #store(chunks: AsyncIterable<Uint8Array>, links: PackLinks | undefined): Promise<void> {
    const { session } = this;
    const pack = new PacketReader(chunks);
    if (parsePackHeader(await pack.peek(PACK_HEADER_SIZE)) === 0) {
      for await (const _ of pack.rest());
      return;
    }
    const onProgress = (progress: Progress): void => session.report("indexing", "Indexing objects", progress);
    await indexPack(
      this.repo.objects,
      pack.rest(),
      { signal: session.options.signal, onProgress },
      links?.add.bind(links),
    );
  }

  /** Without a depth, a shallow remote names all of its own ends, also those whose parents are here. */
  async #newRoots(named: readonly string[], { depth }: Wish): Promise<Set<string>> {
    const { objects } = this.repo;
    const roots = new Set<string>();
    for (const id of named) {
      if (this.#shallow.has(id) || !(await objects.has(id))) continue;
      const { parents } = await objects.readCommit(id);
      const found = await Promise.all(parents.map((parent) => objects.has(parent)));
      if (depth !== undefined || this.#tips.own.size === 0 || found.includes(false)) roots.add(id);
    }
    return roots;
  }

  async #refuseCutOff(wants: readonly string[], roots: ReadonlySet<string>): Promise<void> {
    const graph = await CommitGraph.open(this.repo);
    const range = { hidden: [...this.#tips.own], cut: new Set([...this.#shallow, ...roots]) };
    for (const want of wants) {
      const { id, type } = await peelTags(this.repo.objects, want);
      const commits = type === "commit" ? await commitsInRange(graph, [id], range) : [];
      if (commits.some((commit) => roots.has(commit.id))) this.refused.add(want);
    }
  }

  /** What the refs reach already is taken on trust. */
  async #checkWhole(ids: readonly string[], links?: PackLinks): Promise<void> {
    const { repo } = this;
    const { signal } = this.session.options;
    const { own, arrived } = this.#tips;
    const cut = this.#shallow;
    // The walk from hidden commits ends only where the file `shallow` says, which does not know of new ends yet.
    const hiddenCut = arrived.size > 0 ? cut : undefined;
    if (!links?.holdsWhole(ids, cut))
      await checkConnected(repo, ids, { hidden: [...own, ...arrived], cut, hiddenCut, signal });
    for (const id of ids) await this.#noteWhole(id, arrived);
  }

  async #noteWhole(tip: string, commits: Set<string>): Promise<void> {
    if (this.#whole.has(tip)) return;
    const { id, type } = await peelTags(this.repo.objects, tip);
    this.#whole.add(tip).add(id);
    if (type === "commit") commits.add(id);
  }
}
