import { GitError, type Ref, type Repository, shortId } from "../../api/node.js";
import { type Arguments, parseNumber } from "../arguments.js";
import { type Call, type Command, Exit } from "../command.js";
import { printLines } from "../terminal.js";

export const showRefCommand: Command = {
  usage: "[<options>] [<pattern>...]",
  summary: "List refs",
  flags: {
    "-h, --head": "also HEAD",
    "--branches": "only branches",
    "--heads": "the same as --branches",
    "--tags": "only tags",
    "-d, --dereference": "also what annotated tags lead to",
    "-s, --hash[=<n>]": "only ids",
    "--abbrev[=<n>]": "shorten ids",
    "--verify": "take full names, each of which must exist",
    "-q, --quiet": "print nothing",
  },
  examples: { "show-ref --tags -d": "tags and their commits", "show-ref main": "every ref that ends in /main" },

  async run({ args, open }: Call): Promise<number> {
    const repo = await open();
    const refs = await (args.has("verify") ? exactRefs : matchingRefs)(repo, args);
    // Both flags set one length, so the last counts. A bare --hash leaves it alone.
    const last = args.given.findLast(
      ({ name, value }) => name === "abbrev" || (name === "hash" && value !== undefined),
    );
    const length = typeof last?.value === "string" ? parseNumber(last.name, last.value) : undefined;
    const shortens = last !== undefined && last.value !== null && length !== 0;
    const show = async (id: string): Promise<string> => (shortens ? shortId(repo, id, length) : id);
    const lines: string[] = [];
    for (const { name, id } of refs) {
      if (!(await repo.objects.has(id)))
        throw new GitError("MISSING_OBJECT", `${name} points to ${id}, which is missing`);
      lines.push((await show(id)) + (args.has("hash") ? "" : ` ${name}`));
      const peeled = args.has("dereference") ? await repo.resolve(`${id}^{}`) : id;
      if (peeled !== id) lines.push(`${await show(peeled)} ${name}^{}`);
    }
    if (!args.has("quiet")) printLines(lines);
    return refs.length > 0 ? Exit.done : Exit.found;
  },
};

async function matchingRefs(repo: Repository, args: Arguments): Promise<Ref[]> {
  const prefixes = [
    (args.has("branches") || args.has("heads")) && "refs/heads/",
    args.has("tags") && "refs/tags/",
  ].filter((each) => each !== false);
  const refs = (
    await Promise.all((prefixes.length > 0 ? prefixes : ["refs/"]).map((prefix) => repo.refs.list(prefix)))
  ).flat();
  const head = args.has("head") && (await repo.refs.follow("HEAD")).id;
  const patterns = args.operands;
  const matches = ({ name }: Ref): boolean =>
    patterns.length === 0 || patterns.some((pattern) => `/${name}`.endsWith(`/${pattern}`));
  return [...(head ? [{ name: "HEAD", id: head }] : []), ...refs.filter(matches)];
}

async function exactRefs(repo: Repository, args: Arguments): Promise<Ref[]> {
  const refs: Ref[] = [];
  for (const name of args.expect(Number.POSITIVE_INFINITY, "<ref>")) {
    const { id } = await repo.refs.follow(name);
    if (!id && args.has("quiet")) return [];
    if (!id) throw new GitError("UNKNOWN_REVISION", `'${name}' is not the full name of a ref`);
    refs.push({ name, id });
  }
  return refs;
}
