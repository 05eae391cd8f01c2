import { fsck } from "../../api/node.js";
import { type Call, type Command, Exit } from "../command.js";
import { withLimitFlag } from "../limit-flags.js";
import { counted, printJson, printLines, progressBar } from "../terminal.js";

const PHASES = { objects: "Checking objects", connectivity: "Following history" };

export const fsckCommand: Command = {
  usage: "[--json] [-q]",
  summary: "Check that the repository is intact",
  flags: { "--json": "print the result as JSON", "-q, --quiet": "show no progress and no summary" },
  examples: { fsck: "lists every finding, and exits with 1 if any is an error" },

  async run({ args, open }: Call): Promise<number> {
    args.expect(0);
    const bar = progressBar(args.has("quiet"));
    const result = await fsck(await open(), {
      onProgress: bar && ((progress) => bar(PHASES[progress.phase], progress)),
    });
    const errors = result.findings.filter(({ severity }) => severity === "error").length;
    const summary = `${counted(result.objects, "intact object")}, ${counted(errors, "error")}, ${counted(result.findings.length - errors, "warning")}`;
    if (args.has("json")) printJson(result);
    else
      printLines([
        ...result.findings.map(({ severity, message }) => `${severity}: ${withLimitFlag(message)}`),
        ...(args.has("quiet") ? [] : [summary]),
      ]);
    return result.ok ? Exit.done : Exit.found;
  },
};
