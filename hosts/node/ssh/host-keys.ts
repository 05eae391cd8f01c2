// Whether a server is the one that the caller means.

import { createHash } from "node:crypto";
import { GitError } from "../../../lib/errors.js";

/** The key with which a server has identified itself. */
export interface SshHostKey {
  /** As in the URL. */
  readonly host: string;
  /** 22, unless the URL names another. */
  readonly port: number;
  /** As in a `.pub` file: its type, a space, and the key in base64. */
  readonly key: string;
  /** As `ssh-keygen -l` prints it: "SHA256:…". */
  readonly fingerprint: string;
}

/** Public keys or their fingerprints, any of which a server may have, or a function that must answer `true`. */
export type HostKeyCheck = string | readonly string[] | ((found: SshHostKey) => boolean | Promise<boolean>);

export interface HostKeyRule {
  /** The types of key to ask a server for, the best first. */
  readonly types: readonly string[];
  /** Whether a server whose key is refused may have another that is known. */
  readonly triesEachType: boolean;
  accepts(found: SshHostKey): boolean | Promise<boolean>;
}

const TYPES = ["ssh-ed25519", "ecdsa-sha2-nistp256", "ecdsa-sha2-nistp384", "ecdsa-sha2-nistp521", "ssh-rsa"];

export function hostKeyRule(check: HostKeyCheck): HostKeyRule {
  if (typeof check === "function") return { types: TYPES, triesEachType: false, accepts: check };
  const pins = [check ?? []].flat().map(pinOf);
  if (pins.length === 0) throw badCheck();
  return {
    types: TYPES.filter((type) => pins.some((pin) => (pin.type ?? type) === type)),
    triesEachType: true,
    accepts: (found: SshHostKey): boolean => pins.some(({ fingerprint }) => fingerprint === found.fingerprint),
  };
}

/** `blob` starts with the length and the name of its type. */
export function describeKey(host: string, port: number, blob: Buffer): SshHostKey {
  const type = TYPES.find((name) => blob.toString("latin1", 4, 4 + name.length) === name);
  return { host, port, key: `${type} ${blob.toString("base64")}`, fingerprint: fingerprintOf(blob) };
}

/** An RSA key signs under other names than its own, which stands for SHA-1. */
export function algorithmsFor(types: readonly string[]): string[] {
  return types.flatMap((type) => (type === "ssh-rsa" ? ["rsa-sha2-512", "rsa-sha2-256"] : type));
}

function pinOf(text: string): { readonly type?: string; readonly fingerprint: string } {
  const words = String(text).trim().split(/\s+/);
  if (/^SHA256:[A-Za-z0-9+/]{43}=?$/.test(words[0])) return { fingerprint: words[0].replace("=", "") };
  if (!TYPES.includes(words[0]) || !words[1]?.startsWith("AAAA")) throw badCheck();
  return { type: words[0], fingerprint: fingerprintOf(Buffer.from(words[1], "base64")) };
}

function fingerprintOf(blob: Buffer): string {
  return `SHA256:${createHash("sha256").update(blob).digest("base64").replace("=", "")}`;
}

function badCheck(): GitError {
  const forms = 'a public key ("ssh-ed25519 AAAA…"), a fingerprint ("SHA256:…"), a list of those, or a function';
  return new GitError("INVALID_ARGUMENT", `hostKey must say how to know the server: ${forms}`);
}
