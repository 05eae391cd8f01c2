import type { FileSystem } from "../lib/fs/file-system.js";
import type { Fetch } from "../remote/options.js";
import type { Network, Scratch } from "../remote/session.js";
import { MemoryFileSystem } from "./memory.js";
import { HttpFileSystem } from "./web/http.js";
import type { HttpFileSystemOptions } from "./web/http-client.js";

/** What any runtime has for reaching other repositories. */
export const portableNetwork: Network = {
  // Called on its own, since a browser's `fetch` refuses to be another object's method.
  fetch: (): Fetch => (url, init) => fetch(url, init),
  scratch: (): Scratch => ({ fs: new MemoryFileSystem(), root: "/", discard(): void {} }),
  staticFiles: (url: string, options: HttpFileSystemOptions): FileSystem => new HttpFileSystem(url, options),
};
