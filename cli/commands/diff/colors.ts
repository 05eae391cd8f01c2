// Git's default colours for a patch.
import { type Config, decodeText } from "../../../api/node.js";
import { type Arguments, UsageError } from "../../arguments.js";
import { isTerminal, STDOUT, type StyledText } from "../../terminal.js";

export const Style = { plain: "", header: "1", range: "36", old: "31", new: "32", whitespace: "41" } as const;

export function usesColor(args: Arguments, config: Config): boolean {
  const flag = args.choice("color") === false ? "never" : args.has("color") && (args.value("color") ?? "always");
  if (flag && !/^(?:always|never|auto)$/.test(flag))
    throw new UsageError(`--color takes always, never or auto, not '${flag}'`);
  const key = config.get("color.diff") === undefined ? "color.ui" : "color.diff";
  const when = flag || (config.get(key)?.toLowerCase() ?? "auto");
  if (when === "always" || when === "never") return when === "always";
  const { TERM, NO_COLOR } = process.env;
  return (when === "auto" || config.getBoolean(key) === true) && isTerminal(STDOUT) && TERM !== "dumb" && !NO_COLOR;
}

/** Takes the patch of one file. With context, lines that are added at its very end are also the file's last. */
export function* colorPatch(patch: Uint8Array, hasContext: boolean): Generator<StyledText> {
  const lines = decodeText(patch).split("\n").slice(0, -1);
  const blankFrom = hasContext ? lines.findLastIndex((line) => !/^\+[ \t\r]*$/.test(line)) + 1 : lines.length;
  let part: "header" | "hunks" | "other" = "other";
  for (const [n, line] of lines.entries()) {
    if (line.startsWith("diff --git ")) part = "header";
    else if (line.startsWith("@@ ")) part = "hunks";
    else if (part === "header" && /^(?:Binary files |GIT binary patch)/.test(line)) part = "other";
    if (part === "other") yield { text: line };
    else if (part === "header") yield* withEnding(line, "\t", Style.header);
    else if (n >= blankFrom) yield* withEnding(line, "\r", Style.whitespace);
    else yield* hunkLine(line);
    yield { text: "\n" };
  }
}

function hunkLine(line: string): StyledText[] {
  if (line[0] === "+") return [{ text: "+", style: Style.new }, ...addedText(line.slice(1))];
  if (line[0] !== "@") return withEnding(line, "\r", line[0] === "-" ? Style.old : Style.plain);
  const end = line.indexOf("@@", 2) + 2;
  const range = { text: line.slice(0, end), style: Style.range };
  const heading = line.slice(end + 1);
  return heading ? [range, { text: " ", style: Style.plain }, { text: heading, style: Style.plain }] : [range];
}

/** Marks spaces before a tab in the indent, and white space at the end. */
function addedText(text: string): StyledText[] {
  let end = text.length;
  while (end > 0 && " \t\r".includes(text[end - 1])) end--;
  const start = /^[ \t]*\t/.exec(text.slice(0, end))?.[0].length ?? 0;
  const indent = text.slice(0, start).match(/ +|\t/g) ?? [];
  return [
    ...indent.map((run) => ({ text: run, style: run === "\t" ? undefined : Style.whitespace })),
    { text: text.slice(start, end), style: Style.new },
    { text: text.slice(end), style: Style.whitespace },
  ].filter((piece) => piece.text !== "");
}

/** The style ends before `ending`, if the line has that. */
function withEnding(line: string, ending: string, style: string): StyledText[] {
  return line.endsWith(ending) ? [{ text: line.slice(0, -1), style }, { text: ending }] : [{ text: line, style }];
}
