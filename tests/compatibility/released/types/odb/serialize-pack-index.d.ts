import { type PackIndexFile } from "./pack-index-format.js";
export declare function serializePackIndex({ version, entries, packChecksum, checksum }: PackIndexFile): Uint8Array;
