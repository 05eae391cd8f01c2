// What a client sends to git-receive-pack, and the report that it gets:
// https://git-scm.com/docs/gitprotocol-pack#_pushing_data_to_a_server
import { isId, type ObjectFormat, zeroId } from "../../lib/object-id.js";
import { encodeText } from "../../lib/text.js";
import type { Advertisement } from "./advertisement.js";
import { introduction } from "./fetch-messages.js";
import { linesIn, type Packet, protocolError, textPackets, unexpectedLine } from "./packet-lines.js";

/** A change to one of the server's refs. `null` stands for a ref that does not exist. */
export interface RefCommand {
  readonly name: string;
  readonly oldId: string | null;
  readonly newId: string | null;
}

export interface PushRequest {
  readonly commands: readonly RefCommand[];
  /** The client's commits whose parents it lacks. */
  readonly shallow: readonly string[];
  readonly atomic: boolean;
  /** Text for the server's hooks. */
  readonly pushOptions: readonly string[];
}

/** What a server did with one ref of a push. The last four come from a hook that did something else than was asked. */
export interface RefReport {
  /** As the client named it. It is not validated. */
  readonly name: string;
  /** Why it was refused, if it was. */
  readonly error?: string;
  /** The ref that changed in its place. */
  readonly actualName?: string;
  /** All zeros for a ref that is new. */
  readonly oldId?: string;
  /** All zeros for a ref that is gone. */
  readonly newId?: string;
  /** Whether the ref lost commits. */
  readonly forced?: boolean;
}

/** A server's answer to a push. */
export interface PushReport {
  /** Why the pack was not taken, if it was not. */
  readonly unpackError?: string;
  /** In the server's order. A name can come more than once, where a hook changed several refs for it. */
  readonly refs: readonly RefReport[];
}

/** All that comes before the pack. */
export function pushRequest(server: Advertisement, { commands, shallow, atomic, pushOptions }: PushRequest): Packet[] {
  const best = (...names: string[]): string[] => names.filter((name) => server.capabilities.includes(name)).slice(0, 1);
  const chosen = [
    ...best("report-status-v2", "report-status"),
    ...best("side-band-64k"),
    ...best("quiet"),
    ...(atomic ? ["atomic"] : []),
    ...(pushOptions.length > 0 ? ["push-options"] : []),
    ...introduction(server),
  ];
  const zero = zeroId(server.objectFormat);
  const lines = commands.map(({ name, oldId, newId }) => `${oldId ?? zero} ${newId ?? zero} ${name}`);
  lines[0] += `\0 ${chosen.join(" ")}`;
  const options: Packet[] = pushOptions.length > 0 ? [...textPackets(pushOptions), "flush"] : [];
  return [...textPackets(shallow.map((id) => `shallow ${id}`)), ...lines.map(encodeText), "flush", ...options];
}

/** Reads `report-status` or `report-status-v2`, once it has been taken out of any side band. */
export function parsePushReport(bytes: Uint8Array, format: ObjectFormat = "sha1"): PushReport {
  return pushReportOf(linesIn(bytes), format);
}

export function pushReportOf([first, ...lines]: readonly string[], format: ObjectFormat): PushReport {
  if (first === undefined) throw protocolError("the server's report is empty");
  if (!first.startsWith("unpack ")) throw unexpectedLine(first);
  const refs: RefReport[] = [];
  for (const line of lines) {
    const [, word, name, rest] = /^(ok|ng|option) ([^ ]+)(?: (.*))?$/s.exec(line) ?? [];
    const last = refs.at(-1);
    const detail = word === "option" && detailOf(name, rest ?? "", format);
    if (word === "ok") refs.push({ name });
    else if (word === "ng") refs.push({ name, error: rest || "failed" });
    else if (detail && last && last.error === undefined) refs[refs.length - 1] = { ...last, ...detail };
    else throw unexpectedLine(line);
  }
  return first === "unpack ok" ? { refs } : { unpackError: first.slice("unpack ".length), refs };
}

/** An option that is not known yet says nothing. */
function detailOf(key: string, value: string, format: ObjectFormat): Partial<RefReport> | undefined {
  if (key === "refname") return value === "" ? undefined : { actualName: value };
  if (key === "forced-update") return { forced: true };
  if (key !== "old-oid" && key !== "new-oid") return {};
  if (!isId(value, format)) return undefined;
  return key === "old-oid" ? { oldId: value.toLowerCase() } : { newId: value.toLowerCase() };
}
