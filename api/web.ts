// `gitbale/web`: file systems over what a browser or a worker can reach, and Web Workers.
export { DirectoryHandleFileSystem } from "../hosts/web/directory-handle.js";
export { FileListFileSystem } from "../hosts/web/file-list.js";
export { HttpFileSystem } from "../hosts/web/http.js";
export type { HttpFileSystemOptions } from "../hosts/web/http-client.js";
export { webWorkers } from "../hosts/web/threads.js";
