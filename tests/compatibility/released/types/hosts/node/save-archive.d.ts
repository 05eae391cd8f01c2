import { type Archive, type ArchiveSummary } from "../../archive/archive-output.js";
export declare function saveArchive(archive: Archive, file: string | number): Promise<ArchiveSummary>;
