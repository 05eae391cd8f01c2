import { DEFAULT_LIMITS, type Limits } from "../api/node.js";
import type { Arguments, Flags } from "./arguments.js";

const DESCRIPTIONS: Record<keyof Limits | "cacheSize", string> = {
  cacheSize: "bytes of packs and delta bases kept in memory (32M)",
  maxEntries: "entries in an archive",
  maxTreeDepth: "folders within folders",
  maxDeltaChain: "deltas between an object and its base",
  maxObjectSize: "bytes of one object held in memory",
  maxSymrefDepth: "symbolic refs in a row",
  maxAlternateDepth: "alternates of alternates",
  maxIncludeDepth: "config includes within includes",
  maxSubmoduleDepth: "submodules within submodules",
};

function flagOf(option: string): string {
  return option.replace(/[A-Z]/g, (letter) => `-${letter.toLowerCase()}`);
}

/** Accepted both before and after a command's name. */
export const LIMIT_FLAGS: Flags = Object.fromEntries(
  Object.entries(DESCRIPTIONS).map(([option, text]) => [
    `--${flagOf(option)}=<n>`,
    option in DEFAULT_LIMITS ? `${text} (${DEFAULT_LIMITS[option as keyof Limits]})` : text,
  ]),
);

export function readLimits(global: Arguments, own: Arguments): Partial<Limits> & { cacheSize?: number } {
  return Object.fromEntries(
    Object.keys(DESCRIPTIONS).map((option) => [option, own.number(flagOf(option)) ?? global.number(flagOf(option))]),
  );
}

/** The library's message for a passed limit ends with the option to raise. This adds the flag that sets it. */
export function withLimitFlag(message: string): string {
  const option = /; raise (\w+)$/.exec(message)?.[1];
  return option && (option in DEFAULT_LIMITS || /^max(?:FetchSize|Refs)$/.test(option))
    ? `${message} (--${flagOf(option)})`
    : message;
}
