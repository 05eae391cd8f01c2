import type { Repository, RepositoryOptions } from "../api/node.js";
import type { Arguments, Flags } from "./arguments.js";

/** One call of a command. */
export interface Call {
  readonly args: Arguments;
  /** Opens the repository that the global options select. It is closed when the command ends. */
  open(): Promise<Repository>;
  /** What the global options and the limits say, for a repository that is opened in another way. */
  readonly settings: Partial<RepositoryOptions>;
  closeAtEnd(repo: Repository): Repository;
}

export interface Command {
  /** What follows the command's name. */
  readonly usage: string;
  readonly summary: string;
  readonly flags: Flags;
  /** By the arguments after `gitbale`, what they do. */
  readonly examples: Readonly<Record<string, string>>;
  /** Returns the exit code. */
  run(call: Call): Promise<number>;
}

export const Exit = { done: 0, found: 1, failure: 128, usage: 129 } as const;
