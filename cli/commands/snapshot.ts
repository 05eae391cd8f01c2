import { snapshot } from "../../api/node.js";
import type { Call, Command } from "../command.js";
import { OUTPUT_FLAGS, writeOutput } from "../output.js";

export const snapshotCommand: Command = {
  usage: "[<options>]",
  summary: "Archive the whole working tree as it is now, less what is ignored",
  flags: {
    "--staged": "archive the index in place of the working tree",
    "--max-file-size=<n>": "skip and report files over <n> bytes; K, M and G are understood",
    ...OUTPUT_FLAGS,
  },
  examples: {
    "snapshot -o code.zip": "committed or not, without ignored files",
    "snapshot -o code.zip --max-file-size=10M --json": "and print its content id and what was skipped",
    "snapshot --staged -o next.tar.gz": "what the next commit would hold",
  },

  run({ args, open }: Call): Promise<number> {
    args.expect(0);
    const [staged, maxFileSize] = [args.has("staged"), args.number("max-file-size")];
    return writeOutput(args, async (options) => snapshot(await open(), { ...options, staged, maxFileSize }));
  },
};
