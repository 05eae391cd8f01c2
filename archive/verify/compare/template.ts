// A file with `export-subst` placeholders, as the text that is settled by the commit and the slots that are not.
import { type CommitFormatter, PLACEHOLDER } from "../../../history/pretty/commit-formatter.js";
import { hasCode } from "../../../lib/errors.js";
import type { Substitution } from "../report.js";
import { type Form, formOf } from "./placeholder-forms.js";

/** A placeholder whose value can differ between honest archives of one commit. */
interface Slot {
  readonly placeholder: string;
  readonly form: Form;
}

/** `texts` has one more item than `slots`: what is before, between and after them. */
export interface Template {
  readonly texts: readonly string[];
  readonly slots: readonly Slot[];
}

/** Padding, wrapping and `%-` make the text around a value depend on it. */
const LAYOUT = /%(?:[-<>]|[+ ]?w\(|[+ ][<>])/;
/** Of the characters looked at to match one file. */
const MOST_WORK = 2 ** 24;
const MOST_SLOTS = 1000;
const LONGEST_VALUE = 4096;
/** So much of the text that follows a slot is compared before the work is counted. */
const GLANCE = 16;

/** `undefined` for a file that asks for too much. */
export async function parseTemplate(source: string, formatter: CommitFormatter): Promise<Template | undefined> {
  const texts = [""];
  const slots: Slot[] = [];
  const expand = (format: string): Promise<string> => formatter.substitute(`$Format:${format}$`);
  const append = (text: string): void => void texts.push(texts.pop() + text);
  try {
    for (const [n, piece] of source.split(/\$Format:([^$]*)\$/).entries()) {
      const isFormat = n % 2 === 1;
      const hasLayout = isFormat && LAYOUT.test(piece.replaceAll("%%", ""));
      if (hasLayout && piece.includes("(describe")) return undefined;
      let end = 0;
      for (const { 0: placeholder, 1: modifier, 2: name, index } of isFormat && !hasLayout
        ? piece.matchAll(PLACEHOLDER)
        : []) {
        const form = name === undefined ? undefined : await formOf(name, expand);
        if (!form) continue;
        append(await expand(piece.slice(end, index)));
        end = index + placeholder.length;
        if (slots.push({ placeholder, form: modified(form, modifier, placeholder) }) > MOST_SLOTS) return undefined;
        texts.push("");
      }
      append(isFormat ? await expand(piece.slice(end)) : piece);
    }
  } catch (error) {
    if (hasCode(error, "LIMIT_EXCEEDED")) return undefined;
    throw error;
  }
  return { texts, slots };
}

/** `%+` puts a line feed before a value that is not empty, and `% ` a space. An unfilled placeholder stays whole. */
function modified(form: Form, modifier: string, placeholder: string): Form {
  if (!modifier) return form;
  const lead = modifier === "+" ? "\n" : " ";
  return (value) => {
    if (value === placeholder) return form(placeholder.replace(modifier, ""));
    return value === "" ? form("") : value.length > 1 && value[0] === lead && form(value.slice(1));
  };
}

export function withLf({ texts, slots }: Template): Template {
  return { texts: texts.map((text) => text.replaceAll("\r\n", "\n")), slots };
}

/** The values that differ, if both texts are the template filled in, and otherwise `undefined`. */
export function driftBetween(
  template: Template,
  archive: string,
  repository: string,
): Omit<Substitution, "path">[] | undefined {
  const [theirs, ours] = [valuesIn(template, archive), valuesIn(template, repository)];
  if (!theirs || !ours) return undefined;
  const drift = new Map<string, Omit<Substitution, "path">>();
  const firsts = new Map<string, string>();
  for (const [n, { placeholder }] of template.slots.entries()) {
    // One archive has one value for a placeholder, except that it fills only the first %(describe).
    const key = theirs[n] === placeholder ? `unfilled ${placeholder}` : placeholder;
    if ((firsts.get(key) ?? theirs[n]) !== theirs[n]) return undefined;
    firsts.set(key, theirs[n]);
    if (theirs[n] !== ours[n]) drift.set(key, { placeholder, archive: theirs[n], repository: ours[n] });
  }
  return [...drift.values()];
}

/** One way to fill the slots so far, from the last to the first. */
interface Filling {
  readonly value: string;
  readonly before: Filling | undefined;
}

/** Follows all the ways to match at once, so that slots side by side cannot make it take exponential time. */
export function valuesIn({ texts, slots }: Template, text: string): string[] | undefined {
  if (!text.startsWith(texts[0])) return undefined;
  let reached = new Map<number, Filling | undefined>([[texts[0].length, undefined]]);
  let work = -4 * text.length;
  for (const [n, { form }] of slots.entries()) {
    const following = texts[n + 1];
    const next = new Map<number, Filling>();
    for (const [start, before] of reached) {
      // A value has a line feed only at its start.
      const window = text.slice(start, start + LONGEST_VALUE);
      const lineEnd = window.indexOf("\n", 1);
      for (let length = lineEnd < 0 ? window.length : lineEnd; length >= 0; length--) {
        if (++work > MOST_WORK) return undefined;
        const end = start + length + following.length;
        if (next.has(end) || !text.startsWith(following.slice(0, GLANCE), start + length)) continue;
        work += length + following.length;
        const value = window.slice(0, length);
        if (form(value) && text.startsWith(following, start + length)) next.set(end, { value, before });
      }
    }
    reached = next;
  }
  if (!reached.has(text.length)) return undefined;
  const values: string[] = [];
  for (let filling = reached.get(text.length); filling; filling = filling.before) values.push(filling.value);
  return values.reverse();
}
