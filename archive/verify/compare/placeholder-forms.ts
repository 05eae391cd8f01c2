// The values that a placeholder can have in honest archives of one commit. A placeholder without a form here has just
// one: another id, author, date or message is an edit.
import { literal, parseOptions } from "../../../history/pretty/commit-formatter.js";
import { isValidRefName } from "../../../refs/ref-name.js";

export type Form = (value: string) => boolean;

/** Narrower than git's rule, under which a name can close a string and go on as code. */
const PLAIN_NAME = /^[\p{L}\p{N}_@][\p{L}\p{M}\p{N}_@./+-]*$/u;
const RELATIVE_DATE =
  /^(?:in the future|\d{1,4} (?:second|minute|hour|day|week|month|year)s?(?:, \d\d? months?)? ago)$/;
const [WEEKDAY, MONTH] = ["(?:Mon|Tue|Wed|Thu|Fri|Sat|Sun)", "(?:Jan|Feb|Mar|Apr|May|Jun|Jul|Aug|Sep|Oct|Nov|Dec)"];
const HUMAN_DATE = new RegExp(
  `^(?:${MONTH} \\d\\d? \\d{4}|${WEEKDAY} (?:${MONTH} \\d\\d? )?\\d\\d:\\d\\d(?: [-+]\\d{4})?)$`,
);
const SHORTEST_ID = 4;

/** `name` is without its "%". `expand` gives a format's text here and now. */
export async function formOf(name: string, expand: (format: string) => Promise<string>): Promise<Form | undefined> {
  if (/^[htp]$/.test(name)) return shortIds((await expand(`%${name.toUpperCase()}`)).split(" "));
  if (name === "d") return decorations(await expand("%D"), {});
  if (name === "D") return decorations(await expand("%D"), { prefix: "", suffix: "" });
  if (/^[ac]r$/.test(name)) return (value) => RELATIVE_DATE.test(value);
  if (/^[ac]h$/.test(name)) return (value) => RELATIVE_DATE.test(value) || HUMAN_DATE.test(value);
  if (/^[ac]I$/.test(name)) {
    // Older versions of git spell UTC out.
    const date = await expand(`%${name}`);
    return (value) => value === date || value === date.replace(/Z$/, "+00:00");
  }
  const [, call, list] = /^\((describe|decorate)(?::(.*))?\)$/s.exec(name) ?? [];
  if (!call) return undefined;
  const style = Object.fromEntries(parseOptions(list).map(([option, value]) => [option, literal(value ?? "")]));
  const filled = call === "describe" ? description(await expand("%H")) : decorations(await expand("%D"), style);
  // A git that is older than the placeholder leaves it as it is.
  return (value) => value === `%${name}` || filled(value);
}

function shortIds(ids: readonly string[]): Form {
  return (value) => {
    const given = value.split(" ");
    return given.length === ids.length && given.every((each, n) => each === ids[n] || shortens(each, ids[n]));
  };
}

function shortens(short: string, id: string): boolean {
  return short.length >= SHORTEST_ID && id.startsWith(short);
}

function isPlainName(name: string): boolean {
  return PLAIN_NAME.test(name) && isValidRefName(`refs/${name}`);
}

/** A tag, perhaps with the distance from it and the commit's own id; or nothing, where no tag was at hand. */
function description(commit: string): Form {
  return (value) => {
    const id = /-\d+-g([0-9a-f]+)$/.exec(value)?.[1];
    return value === "" || (isPlainName(value) && (id === undefined || shortens(id, commit)));
  };
}

/** A name that is not plain passes only if it is among `here`, the repository's own value of `%D`. */
function decorations(here: string, style: Record<string, string | undefined>): Form {
  const { prefix = " (", suffix = ")", separator = ", ", pointer = " -> ", tag = "tag: " } = style;
  const known = new Set(here.split(", ").map((label) => label.replace(/^(?:HEAD -> |tag: )/, "")));
  const isName = (name: string): boolean => isPlainName(name) || (name !== "" && known.has(name));
  const isLabel = (label: string): boolean =>
    ["", tag, `HEAD${pointer}`].some((lead) => label.startsWith(lead) && isName(label.slice(lead.length)));
  return (value) => {
    if (value === "") return true;
    const list = value.slice(prefix.length, value.length - suffix.length);
    return prefix + list + suffix === value && (separator ? list.split(separator) : [list]).every(isLabel);
  };
}
