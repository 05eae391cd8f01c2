import { ARCHIVE_FORMATS, archive, GitError } from "../../api/node.js";
import { type Call, type Command, Exit } from "../command.js";
import { OUTPUT_FLAGS, writeOutput } from "../output.js";
import { openRemoteOrLocal, REMOTE_FLAGS } from "../remote.js";
import { printLines } from "../terminal.js";
import { readTreeFlags, TREE_FLAGS } from "../tree-flags.js";

export const archiveCommand: Command = {
  usage: "[<options>] [<tree-ish> [<path>...]]",
  summary: "Archive a commit or a tree, HEAD by default, as git archive does",
  flags: {
    ...OUTPUT_FLAGS,
    ...TREE_FLAGS,
    "-l, --list": "list the formats",
    ...REMOTE_FLAGS,
    "--exec=<command>": "not supported",
  },
  examples: {
    "archive -o app.zip": "HEAD as a ZIP",
    "archive --prefix=app-1.0/ -o app-1.0.tar.gz v1.0": "a release tarball",
    "archive -o docs.zip main docs ':!*.png'": "one folder, without its images",
    "archive --remote=github:owner/name -o app.zip v1.0": "straight from a URL",
    "archive --recurse-submodules --lfs -o full.zip": "with submodules and LFS content",
  },

  async run(call: Call): Promise<number> {
    const { args } = call;
    if (args.has("exec"))
      throw new GitError(
        "UNSUPPORTED",
        "--exec is not supported: the archive is made here, from objects that are fetched",
      );
    if (args.has("list")) {
      args.expect(0);
      printLines(ARCHIVE_FORMATS);
      return Exit.done;
    }
    const [rev, ...paths] = args.operands;
    return writeOutput(args, async (options) => {
      const repo = await openRemoteOrLocal(call, options.signal);
      return archive(repo, { ...options, ...readTreeFlags(args), rev, paths, subfolder: repo.subfolder });
    });
  },
};
