// What became of each ref of a push.

import { GitError, printable } from "../../lib/errors.js";
import { nameSome } from "../../lib/warnings.js";
import { isValidRefName } from "../../refs/ref-name.js";
import type { RefCommand, RefReport } from "../protocol/push-messages.js";
import type { PushedRef, PushRejection, RefusedRef } from "./options.js";
import type { Receipt, Update } from "./receiver.js";

const LONGEST_REASON = 500;

/** Of a push to one URL. */
export class Outcome {
  readonly upToDate: RefCommand[] = [];
  readonly changed: PushedRef[] = [];
  readonly refused: RefusedRef[] = [];
  #said = "";

  constructor(private readonly url: string) {}

  /** Gives the refs that changed, unless any was refused. */
  static conclude(outcomes: readonly Outcome[]): PushedRef[] {
    const changed = outcomes.flatMap((each) => each.changed);
    const rejection: PushRejection = { changed, refused: outcomes.flatMap((each) => each.refused) };
    if (rejection.refused.length === 0) return changed;
    const messages = outcomes.filter(({ refused }) => refused.length > 0).map((each) => each.#describe());
    throw Object.assign(new GitError("PUSH_REJECTED", messages.join("; ")), rejection);
  }

  refuse(name: string, reason: string, byRemote = false): void {
    this.refused.push({ name, reason: printable(reason.slice(0, LONGEST_REASON)), byRemote });
  }

  /** A ref that the report leaves out has not been shown to have changed. */
  record(commands: readonly Update[], { refs, said }: Receipt): void {
    this.#said = said;
    const byName = new Map(commands.map(({ name }): [string, RefReport[]] => [name, []]));
    for (const report of refs) byName.get(report.name)?.push(report);
    for (const command of commands) {
      const reports = byName.get(command.name) as RefReport[];
      const error = reports.length > 0 ? reports.find((each) => each.error)?.error : "remote failed to report status";
      if (error) this.refuse(command.name, error, true);
      else for (const report of reports) this.changed.push(asReported(command, report));
    }
  }

  #describe(): string {
    // The refs that only share another's fate come last, so that a short list shows the cause.
    const isCause = ({ reason }: RefusedRef): number => Number(!reason.startsWith("atomic "));
    const refused = this.refused.toSorted((a, b) => isCause(b) - isCause(a));
    const list = nameSome(refused.map(({ name, reason }) => `${name} (${reason})`));
    const others = this.changed.length > 0 ? `, but not for ${nameSome(this.changed.map(({ name }) => name))}` : "";
    return `the push to ${this.url} was refused for ${list}${others}${this.#said && `; the server says: ${this.#said}`}`;
  }
}

function asReported(command: Update, report: RefReport): PushedRef {
  const { actualName = "", forced = command.forced } = report;
  const idOr = (id: string | undefined, asked: string | null): string | null =>
    id === undefined ? asked : /^0+$/.test(id) ? null : id;
  const [oldId, newId] = [idOr(report.oldId, command.oldId), idOr(report.newId, command.newId)];
  const name = actualName.startsWith("refs/") && isValidRefName(actualName) ? actualName : command.name;
  if (!oldId || !newId) return { name, oldId, newId, status: newId ? "created" : "deleted" };
  return { name, oldId, newId, status: forced ? "forced" : "fast-forward" };
}
