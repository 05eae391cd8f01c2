import { cloneRepository } from "../../../api/node.js";
import { UsageError } from "../../arguments.js";
import { type Call, type Command, Exit } from "../../command.js";
import { interruptibly } from "../../interruption.js";
import { TRANSFER_FLAGS, transferOptions } from "../../remote.js";
import { say } from "../../terminal.js";
import { repositoryName } from "./folder-name.js";

export const cloneCommand: Command = {
  usage: "[<options>] <source> [<folder>]",
  summary: "Copy a repository with its history, as git clone does",
  flags: {
    "-b, --branch=<name>": "check out this branch or tag",
    "--depth=<n>": "take only so many commits; implies --single-branch",
    "--single-branch": "take only one branch, now and later",
    "--tags": "take tags, which is the default; --no-tags takes none",
    "-o, --origin=<name>": "call the remote <name>",
    "-n, --no-checkout": "leave the working tree empty",
    "--bare": "make a repository without a working tree",
    "--mirror": "make a bare repository with every ref",
    "--recurse-submodules": "also clone the submodules, and theirs",
    "--recursive": "the same",
    "--shallow-submodules": "take only one commit of each submodule",
    "--lfs": "download Git LFS content, which is the default; --no-lfs leaves pointers",
    ...TRANSFER_FLAGS,
    "-q, --quiet": "show no progress and no summary",
  },
  examples: {
    "clone github:owner/name": "into ./name",
    "clone --depth=1 --branch=v1.0 https://example.com/name.git release": "one commit",
  },

  async run(call: Call): Promise<number> {
    const { args } = call;
    const bare = args.has("bare") || args.has("mirror");
    const [source, folder = repositoryName(source) + (bare ? ".git" : "")] = args.expect(2, "<source>");
    const { gitDir, workTree, ...settings } = call.settings;
    if (gitDir ?? workTree)
      throw new UsageError("a clone takes its folder as an argument, not --git-dir or --work-tree");
    const options = {
      ...settings,
      ...transferOptions(call),
      bare,
      mirror: args.has("mirror"),
      branch: args.value("branch"),
      depth: args.number("depth"),
      singleBranch: args.choice("single-branch"),
      tags: args.choice("tags"),
      origin: args.value("origin"),
      checkout: !args.has("no-checkout"),
      recurseSubmodules: args.has("recurse-submodules") || args.has("recursive"),
      shallowSubmodules: args.has("shallow-submodules"),
      lfs: args.choice("lfs"),
    };
    if (!args.has("quiet")) say(`Cloning into ${bare ? "bare repository " : ""}'${folder}'...`);
    call.closeAtEnd(await interruptibly((signal) => cloneRepository(source, folder, { ...options, signal })));
    return Exit.done;
  },
};
