import { archive, openRepository, saveArchive } from "gitbale/node";

const repo = await openRepository();
await saveArchive(await archive(repo), process.argv[2]);
await repo.close();
