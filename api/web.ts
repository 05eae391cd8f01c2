// `gitbale/web`: file systems over what a browser or a worker can reach.
export { PromisesFileSystem } from "../hosts/promises.js";
export type { PromisesApi } from "../hosts/promises-api.js";
export { DirectoryHandleFileSystem } from "../hosts/web/directory-handle.js";
export { FileListFileSystem } from "../hosts/web/file-list.js";
export { HttpFileSystem } from "../hosts/web/http.js";
export type { HttpOptions } from "../hosts/web/http-client.js";
