import type { Awaitable } from "../lib/async.js";
import { compareBytes, NO_BYTES } from "../lib/bytes.js";
import { ConfigEditor } from "../lib/config/config-editor.js";
import { parsing } from "../lib/errors.js";
import { readFile } from "../lib/fs/file-system.js";
import { writing } from "../lib/fs/lock-file.js";
import { joinNative } from "../lib/fs/native-path.js";
import { join } from "../lib/fs/path.js";
import type { Repo } from "./repo.js";

/** Options of `editConfig`. */
export interface EditConfigOptions {
  /** Another file than the repository's `config`, such as "config.worktree". A relative path starts from `gitDir`. */
  file?: string;
}

export async function editConfig<T>(
  repo: Repo,
  edit: (config: ConfigEditor) => Awaitable<T>,
  options: EditConfigOptions = {},
): Promise<T> {
  const { file } = options;
  const { context } = repo;
  const path = file ? joinNative(repo.gitDir, file) : join(repo.commonDir, "config");
  const result = await writing(context, async (pending) => {
    const lock = await pending.lock(path, { runsCallerCode: true });
    const before = (await readFile(context, path)) ?? NO_BYTES;
    const editor = parsing(`bad config in ${path}`, () => new ConfigEditor(before));
    const answer = await edit(editor);
    const after = editor.bytes();
    if (compareBytes(before, after) === 0) return answer;
    await lock.write(after);
    await lock.commit();
    return answer;
  });
  await repo.reloadConfig();
  return result;
}
