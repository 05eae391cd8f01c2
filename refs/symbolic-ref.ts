import { placeOf } from "./change-refs.js";
import type { RefDatabase } from "./ref-database.js";
import type { ReflogOptions } from "./reflog.js";
import { transact } from "./transaction.js";

export async function setSymbolicRef(
  refs: RefDatabase,
  name: string,
  target: string,
  { message, committer }: ReflogOptions = {},
): Promise<void> {
  for (const each of [name, target]) placeOf(refs, each);
  return transact(refs, [{ name, target, message, committer }]);
}
