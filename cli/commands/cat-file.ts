import { type Repository, walkTree } from "../../api/node.js";
import { UsageError } from "../arguments.js";
import { type Call, type Command, Exit } from "../command.js";
import { formatMode, pathDisplay } from "../path-display.js";
import { print, printLines } from "../terminal.js";

export const catFileCommand: Command = {
  usage: "(-p | -t | -s | -e | <type>) <object>",
  summary: "Show an object's content, type or size",
  flags: {
    "-p": "print the content",
    "-t": "print the type",
    "-s": "print the size",
    "-e": "exit with 1 if it does not exist",
  },
  examples: { "cat-file -p HEAD": "the commit", "cat-file -p v1.0:README.md": "a file as it was" },

  async run({ args, open }: Call): Promise<number> {
    const [mode, other] = ["p", "t", "s", "e"].filter((flag) => args.has(flag));
    if (other) throw new UsageError(`-${mode} and -${other} do not go together`);
    const [first, second] = mode ? args.expect(1, "<object>") : args.expect(2, "<object>", "-p, -t, -s, -e or <type>");
    const repo = await open();
    let id = await repo.resolve(second ?? first);
    if (mode === "e") return (await repo.objects.has(id)) ? Exit.done : Exit.found;
    if (!mode) id = await repo.resolve(`${id}^{${first}}`);
    const { type, size } = await repo.objects.header(id);
    if (mode === "t" || mode === "s") printLines([mode === "t" ? type : String(size)]);
    else if (mode === "p" && type === "tree") await printTree(repo, id);
    else for await (const chunk of repo.objects.stream(id)) print(chunk);
    return Exit.done;
  },
};

async function printTree(repo: Repository, tree: string): Promise<void> {
  const show = pathDisplay(repo, "", false);
  const lines: string[] = [];
  for await (const { mode, type, id, path } of walkTree(repo, tree, { enter: () => false })) {
    lines.push(`${formatMode(mode)} ${type} ${id}\t${show(path)}`);
  }
  printLines(lines);
}
