import type { Repository } from "../../repo/repository.js";
import { type NewCommit } from "../../repo/write/builders.js";
export interface CommitOptions extends Pick<NewCommit, "author" | "committer"> {
    message: string;
    allowEmpty?: boolean;
}
export declare function commit(repo: Repository, options: CommitOptions): Promise<string>;
