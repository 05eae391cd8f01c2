import { ROOT, type Usage } from "../measure.js";

/** One side's turn. */
export interface Turn {
  readonly repository: string;
  /** A free path for the result, be that a file or a folder. */
  readonly output: string;
  /** The repository on loopback, if the work `isServed`. */
  readonly url: string;
  /** Measures a command in the repository. Whatever else a side does is not timed. */
  run(...command: string[]): Promise<Usage>;
}

/** What one side has left. */
export interface Result {
  readonly output: string;
  /** The file that holds what its command printed. */
  readonly printed: string;
}

/** A job that both gitbale and git can do. */
export interface Work {
  readonly label: string;
  readonly isServed?: boolean;
  ours(turn: Turn): Promise<Usage>;
  theirs(turn: Turn): Promise<Usage>;
  /** Throws unless the results agree. Without it, both must only succeed. */
  check?(ours: Result, theirs: Result): Promise<void> | void;
}

/** A script of programs/, which uses the built library on a Node without flags. */
export function program(name: string): string[] {
  return [process.execPath, `${ROOT}bench/programs/${name}.js`];
}
