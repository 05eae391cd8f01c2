import { type ReflogOptions } from "../../refs/ref-files.js";
import { type Repository } from "../repository.js";
export declare function isValidRefName(name: string): boolean;
export declare function setSymbolicRef(repo: Repository, name: string, target: string, options?: ReflogOptions): Promise<void>;
export declare function renameRef(repo: Repository, from: string, to: string, options?: ReflogOptions): Promise<void>;
export declare function packRefs(repo: Repository): Promise<void>;
