import { checkList } from "../lib/arguments.js";
import type { RemoteRef } from "./protocol/advertisement.js";
import type { Session } from "./session.js";
import { readSource } from "./source.js";
import { connect, firstReading } from "./transport/connect.js";

/** The refs of another repository. */
export interface RemoteRefs {
  /** The branch that its HEAD is on, in full. `null` if HEAD is detached, or the server does not tell. */
  readonly head: string | null;
  /** In the server's order, HEAD first. */
  readonly refs: readonly RemoteRef[];
}

export async function listRemote(session: Session, source: string, prefixes?: readonly string[]): Promise<RemoteRefs> {
  const { signal } = session.options;
  checkList("prefixes", prefixes ?? []);
  const transport = await firstReading(readSource(source, session.config), (each) => connect(session, each, signal));
  try {
    const { refs, unbornHead } = await transport.listRefs(prefixes && ["HEAD", ...prefixes], signal);
    return {
      head: refs.find(({ name }) => name === "HEAD")?.target ?? unbornHead ?? null,
      refs: refs.filter(({ name }) => prefixes?.some((prefix) => name.startsWith(prefix)) ?? true),
    };
  } finally {
    await transport.close();
  }
}
