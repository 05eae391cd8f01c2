import { ARCHIVE_FORMATS, archive, GitError } from "../../api/node.js";
import { type Call, type Command, Exit } from "../command.js";
import { OUTPUT_FLAGS, writeOutput } from "../output.js";
import { printLines } from "../terminal.js";
import { readTreeFlags, TREE_FLAGS } from "../tree-flags.js";

export const archiveCommand: Command = {
  usage: "[<options>] [<tree-ish> [<path>...]]",
  summary: "Archive a commit or a tree, HEAD by default, as git archive does",
  flags: {
    ...OUTPUT_FLAGS,
    ...TREE_FLAGS,
    "-l, --list": "list the formats",
    "--remote=<repo>": "not supported: gitbale uses no network",
    "--exec=<command>": "not supported",
  },
  examples: {
    "archive -o app.zip": "HEAD as a ZIP",
    "archive --prefix=app-1.0/ -o app-1.0.tar.gz v1.0": "a release tarball",
    "archive -o docs.zip main docs ':!*.png'": "one folder, without its images",
    "archive --recurse-submodules --lfs -o full.zip": "with submodules and LFS content",
  },

  async run({ args, open }: Call): Promise<number> {
    if (args.has("remote") || args.has("exec")) {
      throw new GitError(
        "UNSUPPORTED",
        "--remote and --exec are not supported; clone the repository, and archive the clone",
      );
    }
    if (args.has("list")) {
      args.expect(0);
      printLines(ARCHIVE_FORMATS);
      return Exit.done;
    }
    const [rev, ...paths] = args.operands;
    return writeOutput(args, async (options) => {
      const repo = await open();
      return archive(repo, { ...options, ...readTreeFlags(args), rev, paths, subfolder: repo.subfolder });
    });
  },
};
