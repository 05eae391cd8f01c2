// The start of every exchange: the server says what it can do and, in version 0, which refs it has.

import { within } from "../../lib/errors.js";
import type { Warn } from "../../lib/warnings.js";
import { isValidRefName } from "../../refs/ref-name.js";
import type { Advertisement, RefListing, RemoteRef } from "../protocol/advertisement.js";
import { advertisementOf } from "../protocol/advertisement.js";
import type { Session } from "../session.js";
import type { Connection, Dial, Service } from "./transport.js";

export interface Line {
  readonly connection: Connection;
  readonly server: Advertisement;
}

export async function greet(
  session: Session,
  dial: Dial,
  service: Service,
  signal: AbortSignal | undefined,
): Promise<Line> {
  const connection = await dial(service, signal);
  try {
    let { lines } = await connection.greeting.section(session.maxRefs);
    // Over HTTP, the name of the service may come first, as a section of its own.
    if (lines[0]?.startsWith("# service=")) ({ lines } = await connection.greeting.section(session.maxRefs));
    return { connection, server: advertisementOf(lines) };
  } catch (error) {
    await connection.close();
    throw within(`cannot read ${connection.url}`, error);
  }
}

/** A name from a server may become a file's name here, or be printed. */
export function withValidNames({ refs, unbornHead }: RefListing, warn: Warn): RefListing {
  const isValid = (name: string): boolean => name.startsWith("refs/") && isValidRefName(name);
  const isSound = ({ name, target }: RemoteRef): boolean =>
    (name === "HEAD" || isValid(name)) && (target === undefined || isValid(target));
  const invalid = refs.filter((ref) => !isSound(ref)).map(({ name }) => name);
  if (invalid.length > 0) warn("BROKEN_REF", "ignoring refs of the remote whose names are not valid", invalid);
  return { refs: refs.filter(isSound), ...(unbornHead && isValid(unbornHead) && { unbornHead }) };
}
