import type { Network, Scratch } from "../../remote/session.js";
import { portableNetwork } from "../network.js";
import { nodeFetch } from "./proxy-fetch.js";
import { ScratchFiles } from "./scratch-files.js";

export function nodeNetwork(): Network {
  return {
    ...portableNetwork,
    fetch: nodeFetch,
    scratch(): Scratch {
      const fs = new ScratchFiles();
      return { fs, root: "/", discard: (): void => fs.discard() };
    },
  };
}
