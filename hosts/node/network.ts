import type { Network, Scratch } from "../../remote/session.js";
import { portableNetwork } from "../network.js";
import { nodeFetch } from "./proxy-fetch.js";
import { ScratchFiles } from "./scratch-files.js";
import { systemSsh } from "./ssh/system-ssh.js";

export function nodeNetwork(): Network {
  return {
    ...portableNetwork,
    ssh: systemSsh,
    fetch: nodeFetch,
    scratch(): Scratch {
      const fs = new ScratchFiles();
      return { fs, root: "/", discard: (): void => fs.discard() };
    },
  };
}
