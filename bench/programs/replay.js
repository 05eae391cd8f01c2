// Takes a repository and a file with two commits on each line. Prints each merge as `replay.sh` does.
import { readFileSync } from "node:fs";
import { mergeTrees, openRepository } from "gitbale/node";

const repo = await openRepository(process.argv[2]);
for (const line of readFileSync(process.argv[3], "utf8").trim().split("\n")) {
  const [ours, theirs] = line.split(" ");
  try {
    const { tree, conflicts } = await mergeTrees(repo, { ours, theirs, allowUnrelatedHistories: true });
    console.log(`${line} ${conflicts.length === 0 ? 0 : 1} ${tree}`);
  } catch (error) {
    if (error.code !== "MISSING_OBJECT" && error.code !== "NO_MERGE_BASE") throw error;
    console.log(`${line} 128`);
  }
}
await repo.close();
