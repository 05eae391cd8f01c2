import { writeFile } from "node:fs/promises";
import { createBundle, openRepository } from "gitbale/node";

const repo = await openRepository();
await writeFile(process.argv[2], await createBundle(repo));
await repo.close();
