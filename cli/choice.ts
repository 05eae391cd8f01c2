import type { Arguments } from "./arguments.js";

/** `true` for `--name`, `false` for `--no-name`, and `undefined` where the default is to decide. */
export function choice(args: Arguments, name: string): boolean | undefined {
  return args.given.some((each) => each.name === name) ? args.has(name) : undefined;
}
