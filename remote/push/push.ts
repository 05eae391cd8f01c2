// A push: find the remote, match the refs, refuse what would lose commits, send what is lacking, and note the result.

import { CommitGraph } from "../../history/commit-graph.js";
import { checkList, checkText } from "../../lib/arguments.js";
import { throwIfAborted } from "../../lib/async.js";
import { GitError } from "../../lib/errors.js";
import { parseRefspec } from "../../refs/refspec.js";
import { type Repo, unreplaced } from "../../repo/repo.js";
import { withListener } from "../../repo/scoped-repository.js";
import { type Network, Session } from "../session.js";
import type { Address } from "../source.js";
import { trust } from "../transport/connect.js";
import { LocalReceiver } from "./local-receiver.js";
import { findSources, matchRefs, type Sources, withConfiguredDestination } from "./match-refs.js";
import type { PushedRef, PushOptions } from "./options.js";
import { Outcome } from "./outcome.js";
import { Outgoing } from "./outgoing.js";
import { pushLfs } from "./push-lfs.js";
import { checkExpected, leasesOf, needForForce, tagsThatFollow } from "./push-rules.js";
import { defaultPush, listIn, type PushTarget, pushTargetFor } from "./push-target.js";
import type { Delivery, Receiver, Update } from "./receiver.js";
import { SmartReceiver } from "./smart-receiver.js";
import { setUpstream, updateTrackingRefs } from "./tracking.js";

export async function pushRefs(opened: Repo, network: Network, options: PushOptions): Promise<PushedRef[]> {
  const repo = withListener(opened, options);
  const { context, config } = repo;
  const session = new Session(context, config, network, options);
  checkText("remote", options.remote ?? "");
  checkList("refspecs", options.refspecs ?? []);
  checkExpected(options.expected);
  throwIfAborted(options.signal);
  const target = await pushTargetFor(repo, options.remote ?? undefined);
  if (target.isMirror && options.refspecs)
    throw new GitError("INVALID_ARGUMENT", `${target.name} is a mirror, which takes all refs and no refspecs`);
  checkSettings(repo);
  const given = options.refspecs?.map((text) => parseRefspec(text, "push"));
  const { refspecs, setsUpstream } = given
    ? { refspecs: await Promise.all(given.map((each) => withConfiguredDestination(repo, target.name, each))) }
    : await defaultPush(repo, target);
  const sources = await findSources(repo, target, refspecs);
  const push = new Push(unreplaced(repo), session, target, sources, options);
  const outcomes: Outcome[] = [];
  const failures: unknown[] = [];
  // As in git, one URL that fails does not keep the push from the others.
  for (const address of target.addresses) {
    await push.to(address).then(
      (outcome) => outcomes.push(outcome),
      (error) => failures.push(error),
    );
  }
  if (failures.length > 0) throw failures[0];
  const changed = Outcome.conclude(outcomes);
  if (setsUpstream && target.branch) await setUpstream(repo, target.branch, target.name);
  return changed;
}

function checkSettings({ context, config }: Repo): void {
  if (config.get("push.gpgSign")?.toLowerCase() !== "if-asked" && config.getBoolean("push.gpgSign"))
    throw new GitError("UNSUPPORTED", "push.gpgSign asks for a signed push, and nothing is ever signed");
  if (/^(?:check|on-demand|only)$/.test(config.get("push.recurseSubmodules") ?? ""))
    context.warn("IGNORED_OPTION", "push.recurseSubmodules is ignored: submodules are neither checked nor pushed");
}

class Push {
  constructor(
    private readonly repo: Repo,
    private readonly session: Session,
    private readonly target: PushTarget,
    private readonly sources: Sources,
    private readonly options: PushOptions,
  ) {}

  async to(address: Address): Promise<Outcome> {
    const { repo, session } = this;
    throwIfAborted(session.options.signal);
    trust(session, address);
    const graph = await CommitGraph.open(repo);
    const receiver = await (address.kind === "path"
      ? LocalReceiver.open(session, address.location)
      : SmartReceiver.open(session, address));
    const outcome = new Outcome(receiver.url);
    try {
      this.#checkAbilities(receiver);
      const commands = await this.#plan(receiver, graph, outcome);
      if (commands.length > 0) {
        const delivery = await this.#deliveryOf(receiver, graph, commands);
        if (delivery.outgoing) await pushLfs(session, repo, this.target.name, receiver, delivery.outgoing);
        outcome.record(commands, await receiver.receive(repo, delivery));
      }
    } finally {
      await receiver.close();
    }
    await updateTrackingRefs(repo, this.target.name, [...outcome.upToDate, ...outcome.changed]);
    return outcome;
  }

  #checkAbilities({ url, objectFormat, capabilities }: Receiver): void {
    const unable = (what: string): GitError => new GitError("UNSUPPORTED", `cannot push to ${url}: ${what}`);
    const { repo } = this;
    if (objectFormat !== repo.objectFormat) throw unable(`it uses ${objectFormat}, and not ${repo.objectFormat}`);
    if (this.options.atomic && !capabilities.includes("atomic")) throw unable("it does not take an atomic push");
    if (listIn(repo.config, "push.pushOption").length > 0 && !capabilities.includes("push-options"))
      throw unable("it does not take the options of push.pushOption");
  }

  /** Gives what is to be sent, and notes the rest in `outcome`. */
  async #plan(receiver: Receiver, graph: CommitGraph, outcome: Outcome): Promise<Update[]> {
    const { repo, options, sources } = this;
    const wishes = matchRefs(sources, receiver.refs);
    if (repo.config.getBoolean("push.followTags"))
      wishes.push(...(await tagsThatFollow(repo.objects, graph, sources.local, receiver.refs, wishes)));
    if (wishes.length === 0) repo.context.warn("IGNORED_OPTION", "nothing is pushed, since no ref matches");
    const leases = await leasesOf(repo, this.target.name, wishes, options.expected);
    const commands: Update[] = [];
    for (const wish of wishes) {
      const { name, oldId, newId } = wish;
      if (!oldId && !newId) repo.context.warn("IGNORED_OPTION", "the remote has no such ref to delete", [name]);
      if (oldId === newId) {
        outcome.upToDate.push(wish);
        continue;
      }
      const need = await needForForce(repo.objects, graph, wish);
      const isForced = wish.force || options.force || leases.has(name);
      if (leases.has(name) && leases.get(name) !== oldId) outcome.refuse(name, "stale info");
      else if (need && !isForced) outcome.refuse(name, need);
      else if (!newId && !receiver.capabilities.includes("delete-refs"))
        outcome.refuse(name, "remote does not support deleting refs");
      else commands.push({ name, oldId, newId, forced: need !== undefined });
    }
    if (!options.atomic || outcome.refused.length === 0) return commands;
    for (const { name } of commands) outcome.refuse(name, "atomic push failed");
    return [];
  }

  async #deliveryOf(receiver: Receiver, graph: CommitGraph, commands: readonly Update[]): Promise<Delivery> {
    const { repo, options } = this;
    const [tips, replaced] = [
      commands.flatMap(({ newId }) => newId ?? []),
      commands.flatMap(({ oldId }) => oldId ?? []),
    ];
    const outgoing = tips.length > 0 ? new Outgoing(repo.objects, graph, options.signal) : undefined;
    await outgoing?.gather(tips, new Set([...receiver.refs.values(), ...receiver.alsoHas]), new Set(replaced));
    return {
      commands,
      outgoing,
      shallow: [...graph.grafts].filter(([, parents]) => parents.length === 0).map(([id]) => id),
      atomic: Boolean(options.atomic),
      pushOptions: listIn(repo.config, "push.pushOption"),
    };
  }
}
