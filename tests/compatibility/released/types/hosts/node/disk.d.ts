import type { WritableFileSystem } from "../../lib/file-system.js";
export declare const diskFileSystem: Required<Omit<WritableFileSystem, "windowSize" | "concurrency">>;
