// Where fetched objects go: a cache that stays, or scratch files that go when the repository is closed.

import { checkText } from "../../lib/arguments.js";
import { digest } from "../../lib/codec/codec.js";
import { GitError } from "../../lib/errors.js";
import { canonicalPath } from "../../lib/fs/file-system.js";
import { below } from "../../lib/fs/path.js";
import { removeTree } from "../../lib/fs/remove-tree.js";
import type { Host } from "../../lib/host.js";
import { writable } from "../../lib/host.js";
import { encodeText, trimEnd } from "../../lib/text.js";
import type { PackFiles } from "../../odb/pack/pack-files.js";
import type { Context } from "../../repo/context.js";
import { withoutCredentials } from "../../repo/remote-url.js";
import type { Network, Scratch } from "../session.js";
import type { Address } from "../source.js";

/** Where a remote's objects are kept. */
export interface StorageOptions {
  /** A folder on `fs` that keeps what is fetched, so that the next time only the refs are. */
  cache?: string;
  /** Uses no network, and only what is in `cache`. */
  offline?: boolean;
  /** A folder on `fs` for what is fetched until `close()`. Default: the system's temporary storage on Node, else memory. */
  tempDir?: string;
}

export class RemoteStorage {
  readonly host: Host;
  readonly files: PackFiles;

  constructor(
    private readonly context: Context,
    private readonly place: Scratch,
    readonly isKept: boolean,
    readonly isOffline: boolean,
  ) {
    this.host = { ...context, fs: place.fs };
    this.files = context.files.on(place.fs);
  }

  /** Each remote has a folder of its own, so that none can answer for another's objects. */
  folderFor({ location }: Address): string {
    const url = trimEnd(withoutCredentials(location), "/");
    const name = url
      .replace(/^\w+:\/\//, "")
      .replace(/[^\w.-]+/g, "-")
      .slice(-60);
    return below(this.place.root, `${name}-${digest(this.context.codec, "sha256", encodeText(url)).slice(0, 16)}`);
  }

  async close(): Promise<void> {
    await this.files.close();
    await this.place.discard();
  }
}

export async function openStorage(context: Context, network: Network, options: StorageOptions): Promise<RemoteStorage> {
  const { cache, tempDir, offline = false } = options;
  if (offline && cache === undefined) throw new GitError("INVALID_ARGUMENT", "working offline needs a cache");
  const folder = cache ?? tempDir;
  if (folder === undefined) return new RemoteStorage(context, network.scratch(), false, false);
  checkText(cache === undefined ? "tempDir" : "cache", folder);
  const fs = writable(context);
  const given = await canonicalPath(fs, folder);
  if (cache !== undefined) return new RemoteStorage(context, { fs, root: given, discard(): void {} }, true, offline);
  const root = below(given, `gitbale-${Math.random().toString(36).slice(2)}`);
  return new RemoteStorage(context, { fs, root, discard: () => removeTree(fs, root) }, false, false);
}
