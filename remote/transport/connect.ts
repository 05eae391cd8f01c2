// From an address to a transport.

import { Config } from "../../lib/config/config.js";
import { GitError, hasCode } from "../../lib/errors.js";
import { parseHttpUrl, withoutLogin } from "../../lib/http/url.js";
import { withoutCredentials } from "../../repo/remote-url.js";
import type { Session } from "../session.js";
import type { Address, Reading } from "../source.js";
import { addressOf, resolveRelativeUrl } from "../source.js";
import { sshDial } from "../ssh/ssh-connection.js";
import { parseSshUrl } from "../ssh/ssh-url.js";
import { FileTransport } from "./file-transport.js";
import { httpDial, StaticHosting } from "./http-connection.js";
import { SmartTransport } from "./smart-transport.js";
import type { Dial, Transport } from "./transport.js";

/** Reaches a repository that the caller named, so that its origin may have the caller's credentials. */
export function connect(session: Session, address: Address, signal?: AbortSignal): Promise<Transport> {
  trust(session, address);
  return reach(session, address, signal);
}

export function trust(session: Session, address: Address): void {
  if (address.kind === "http") session.logins.trust(httpUrlOf(address));
  if (address.kind === "ssh") session.sshHosts.add(parseSshUrl(address.location).host);
}

/** The address for a URL in a repository's content, such as a submodule's. `from` is that repository's own URL. */
export async function admitAddress(session: Session, url: string, from: string): Promise<Address> {
  const resolved = resolveRelativeUrl(from, url);
  // Only the user's own config may turn it into a path.
  const isLocal = (each: string): boolean => addressOf(each, new Config()).kind === "path";
  const mayBeLocal = session.config.get("protocol.file.allow") === "always" && isLocal(from);
  if (isLocal(resolved) && !mayBeLocal)
    throw new GitError("UNSAFE_URL", `refusing '${withoutCredentials(url)}': a repository may not name a local path`);
  await session.admit(resolved, from);
  return addressOf(resolved, session.config);
}

/** Reaches an address that has been admitted. */
export async function reach(session: Session, address: Address, signal?: AbortSignal): Promise<Transport> {
  if (address.kind === "path") return FileTransport.atPath(session.context, address.location);
  try {
    return await SmartTransport.open(session, dialFor(session, address), withoutCredentials(address.location), signal);
  } catch (error) {
    if (error instanceof StaticHosting) return FileTransport.onStaticHosting(session, error.base);
    throw error;
  }
}

/** The way to git's services at a URL. */
export function dialFor(session: Session, address: Address): Dial {
  if (address.kind === "ssh") return sshDial(session, parseSshUrl(address.location));
  return httpDial(session, withoutLogin(httpUrlOf(address)));
}

/** Gives the first reading that leads to a repository. If none does, the error is that of the likeliest. */
export async function firstReading<T>(
  readings: readonly Reading[],
  open: (reading: Reading) => Promise<T>,
): Promise<T> {
  let failure: GitError | undefined;
  for (const reading of readings) {
    try {
      return await open(reading);
    } catch (error) {
      if (!hasCode(error, "NOT_A_REPOSITORY", "AUTHENTICATION_FAILED")) throw error;
      failure ??= error;
    }
  }
  throw failure;
}

function httpUrlOf({ location }: Address): URL {
  const url = parseHttpUrl(location);
  if (url) return url;
  throw new GitError("INVALID_ARGUMENT", `'${withoutCredentials(location)}' is not a valid URL`);
}
