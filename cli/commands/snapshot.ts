import { snapshot } from "../../api/node.js";
import type { Call, Command } from "../command.js";
import { OUTPUT_FLAGS, writeOutput } from "../output.js";

export const snapshotCommand: Command = {
  usage: "[<options>] [<path>...]",
  summary: "Archive the working tree as it is now, less what is ignored",
  flags: {
    "--staged": "archive the index in place of the working tree",
    "--recurse-submodules": "with --staged, include submodules at the commits that the index records",
    "--lfs": "replace Git LFS pointers with their content",
    "--max-file-size=<n>": "skip and report files over <n> bytes; K, M and G are understood",
    ...OUTPUT_FLAGS,
  },
  examples: {
    "snapshot -o code.zip": "committed or not, without ignored files",
    "snapshot -o code.zip --max-file-size=10M --json": "and print its content id and what was skipped",
    "snapshot -o api.zip services/api ':!*.csv'": "one folder, without its data",
    "snapshot --staged -o next.tar.gz": "what the next commit would hold",
  },

  run({ args, open }: Call): Promise<number> {
    const choices = {
      paths: args.operands,
      staged: args.has("staged"),
      recurseSubmodules: args.choice("recurse-submodules"),
      lfs: args.has("lfs"),
      maxFileSize: args.number("max-file-size"),
    };
    return writeOutput(args, async (options) => {
      const repo = await open();
      return snapshot(repo, { ...options, ...choices, subfolder: repo.subfolder });
    });
  },
};
