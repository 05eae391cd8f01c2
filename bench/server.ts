import { spawn } from "node:child_process";
import { once } from "node:events";
import { gitDirOf, ROOT } from "./measure.js";

export interface Server {
  readonly url: string;
  /** Bytes of all its answers so far, without headers. */
  sent(): Promise<number>;
  stop(): void;
}

/** In a process of its own, since this one often waits for git. */
export async function startServer(repository: string): Promise<Server> {
  const gitDir = gitDirOf(repository);
  const child = spawn(process.execPath, ["--import=tsx", `${ROOT}bench/serve.ts`, gitDir], {
    cwd: ROOT,
    stdio: ["ignore", "pipe", "inherit"],
  });
  const url = String(await once(child.stdout, "data")).trim();
  return {
    url,
    sent: async (): Promise<number> =>
      Number(await (await fetch(new URL("/sent", url), { headers: { Connection: "close" } })).text()),
    stop: (): void => void child.kill(),
  };
}
