import { checkOptions, wrongArgument } from "../lib/arguments.js";
import type { Repository } from "./repository.js";

/** What every public function on a repository starts with. */
export function checkCall(repo: Repository, options: object = {}): void {
  if (!repo?.parts) throw wrongArgument("the first argument", "a repository from openRepository()", repo);
  checkOptions(options);
}
