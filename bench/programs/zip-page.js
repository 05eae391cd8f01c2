import { archive, MemoryFileSystem, openRepository } from "/dist/api/index.js";
import { webWorkers } from "/dist/api/web.js";

export default async function zip() {
  const files = [];
  for (const path of await (await fetch("/files")).json())
    files.push([
      `/repo/${path}`,
      new Uint8Array(await (await fetch(`/repo/${encodeURIComponent(path)}`)).arrayBuffer()),
    ]);
  const started = performance.now();
  const repo = await openRepository("/repo", {
    fs: new MemoryFileSystem(files),
    gitDir: "/repo",
    workers: webWorkers(),
  });
  const bytes = await (await archive(repo)).bytes();
  const wallSeconds = (performance.now() - started) / 1000;
  await fetch("/output", { method: "POST", body: new Blob([bytes]) });
  return { wallSeconds };
}
