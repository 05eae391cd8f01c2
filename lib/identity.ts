// Who is making a change: https://git-scm.com/docs/git-commit#_commit_information
import { checkSeconds } from "./arguments.js";
import type { Config } from "./config/config.js";
import { GitError } from "./errors.js";
import type { Signature } from "./signature.js";
import { parseDate } from "./syntax/date-syntax.js";
import { trimEnd } from "./text.js";

/** An author, a committer or a tagger, as a caller gives one. */
export interface Identity {
  /** Not empty. */
  readonly name: string;
  /** Without angle brackets. */
  readonly email: string;
  /** Seconds since 1970. Default: now. */
  readonly time?: number | null;
  /** Such as "+0100". Default: the local one. */
  readonly timezone?: string;
}

/** Where an identity comes from when the caller gives none. */
export interface IdentitySources {
  readonly config: Config;
  readonly env?: Readonly<Record<string, string | undefined>>;
}

type Role = "author" | "committer";

/** What git drops from both ends of a name or an address. */
const PUNCTUATION = " \t\r,:;\"'\\";

/** The inverse of `parseSignature`. */
export function formatSignature({ name, email, time, timezone }: Signature): string {
  return `${name} <${email}> ${time} ${timezone}`;
}

/** Completes `given` from the environment and the config. `fallback` stands in where they name nobody. */
export function signatureFor(sources: IdentitySources, role: Role, given?: Identity, fallback?: Identity): Signature {
  const who = given ?? configuredIdentity(sources, role) ?? fallback;
  const name = typeof who?.name === "string" ? tidy(who.name) : "";
  if (!name || typeof who?.email !== "string") {
    throw new GitError(
      "INVALID_ARGUMENT",
      `the ${role} needs a name and an email: pass them, or set user.name and user.email`,
    );
  }
  const date = (given?.time == null && variable(sources, role, "date")) || "";
  const time = date ? parseDate(date) : checkSeconds(`the ${role}'s time`, who.time ?? Math.floor(Date.now() / 1000));
  const timezone = (date ? given : who)?.timezone ?? zoneOf(date, time);
  if (!/^\d{1,15} [+-]\d{4}$/.test(`${time} ${timezone}`)) {
    throw new GitError("INVALID_ARGUMENT", `'${time} ${timezone}' is not whole seconds and a zone such as +0100`);
  }
  return { name, email: tidy(who.email), time, timezone };
}

/** Whom the environment and the config name, if anybody. */
export function configuredIdentity(sources: IdentitySources, role: Role): Identity | undefined {
  const { config, env } = sources;
  const setting = (field: string): string | undefined =>
    variable(sources, role, field) ?? (config.get(`${role}.${field}`) || config.get(`user.${field}`));
  const [name, email] = [setting("name"), setting("email") ?? env?.EMAIL];
  return name && email !== undefined ? { name, email } : undefined;
}

function variable({ env }: IdentitySources, role: Role, field: string): string | undefined {
  return env?.[`GIT_${role}_${field}`.toUpperCase()];
}

function tidy(text: string): string {
  return trimEnd(text.replace(/[<>\n\0]/g, ""), PUNCTUATION).replace(/^[ \t\r,:;"'\\]+/, "");
}

/** The zone that a date ends in, or else the local one at that time. */
function zoneOf(date: string, time: number): string {
  const zone =
    /[+-]\d\d:?\d\d$/.exec(date.replace(/(?:Z|UTC|GMT)$/, "+0000")) ?? /[+-]\d{4}/.exec(`${new Date(time * 1000)}`);
  return zone?.[0].replace(":", "") ?? "+0000";
}
