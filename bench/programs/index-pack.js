import { indexPack, openRepository } from "gitbale/node";

const [path, pack] = process.argv.slice(2);
const repo = await openRepository(path);
await indexPack(repo, pack);
await repo.close();
