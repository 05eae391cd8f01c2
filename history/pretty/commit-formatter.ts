// Git's pretty formats, as `export-subst` uses them: https://git-scm.com/docs/pretty-formats
import { once } from "../../lib/async.js";
import { parseBoolean } from "../../lib/config/config.js";
import { decodeText } from "../../lib/text.js";
import type { Commit } from "../../odb/objects/commit.js";
import type { Repo } from "../../repo/repo.js";
import { CommitGraph } from "../commit-graph.js";
import { describe } from "../describe.js";
import { shortId } from "../revisions/short-id.js";
import { formatDate } from "./dates.js";
import { decorationsOf, formatDecorations } from "./decorations.js";
import { Expansion } from "./expansion.js";
import { type Padding, WIDEST } from "./layout.js";
import { loadMailmap } from "./mailmap.js";
import { formatTrailers, sanitizedSubject, splitMessage } from "./message.js";

export const PLACEHOLDER =
  /%(?:%|([-+ ]?)([nHhTtPpdDesfbBm]|x[0-9a-fA-F]{2}|[ac][nNeElLdDrtiIsh]|G[G?SKFPT]|g[dDnNeEs]|C(?:red|green|blue|reset)|(?:[Cw]|(?:<|>>?|><)\|?)?\([^)]{0,1024}\)))/g;
/** Placeholders whose value changes as refs, objects or time are added, while the commit stays the same. */
const UNSTABLE = /^(?:[htpdD]|[ac][rh]|\((?:describe|decorate).*)$/s;

type Options = [name: string, value: string | undefined][];

/** Expands formats for one commit. What it does not understand stays as it is written, as in git. */
export class CommitFormatter {
  /** The placeholders met so far that can change while the commit stays the same. */
  readonly unstable = new Set<string>();
  readonly #mailmap = once(() => loadMailmap(this.repo));
  readonly #graph = once(() => CommitGraph.open(this.repo));
  readonly #decorations = once(async () => decorationsOf(this.repo, await this.#graph(), this.id));
  readonly #values = new Map<string, string | undefined>();
  #described = false;

  constructor(
    private readonly repo: Repo,
    private readonly id: string,
    private readonly commit: Commit,
    /** Shows the parents that the commit records, even where a graft or a shallow clone hides them. */
    private readonly ignoresGrafts: boolean,
  ) {}

  /** Expands each `$Format:…$` in a file's text. */
  async substitute(text: string): Promise<string> {
    const output = new Expansion(text.length);
    let end = 0;
    for (const { 0: keyword, 1: format, index } of text.matchAll(/\$Format:([^$]*)\$/g)) {
      output.append(text.slice(end, index));
      await this.#expand(format, output);
      end = index + keyword.length;
    }
    output.append(text.slice(end));
    return output.toString();
  }

  async #expand(format: string, output: Expansion): Promise<void> {
    let end = 0;
    let padding: Padding | undefined;
    for (const { 0: whole, 1: modifier, 2: name, index } of format.matchAll(PLACEHOLDER)) {
      output.append(format.slice(end, index));
      end = index + whole.length;
      const [widths, nextPadding] = [modifier ? undefined : parseWidths(name), parsePadding(name)];
      if (name === undefined) output.append("%");
      else if (widths) output.wrapTo(widths);
      else if (nextPadding) padding = nextPadding;
      else if (!name.startsWith("C")) {
        if (!this.#values.has(name)) output.spend(this.commit.message.length);
        const value = await this.#value(name);
        if (value === "" && modifier === "-" && !padding) output.dropLineFeeds();
        if (value !== undefined && (value || padding) && /[+ ]/.test(modifier))
          output.append(modifier === "+" ? "\n" : " ");
        output.append(value ?? "", padding);
        if (value === undefined) output.append(whole);
        padding = undefined;
      }
    }
    output.append(format.slice(end));
    output.wrapTo([]);
  }

  async #value(name: string): Promise<string | undefined> {
    if (UNSTABLE.test(name)) this.unstable.add(`%${name}`);
    const [, call, list] = /^\((\w+)(?::(.*))?\)$/s.exec(name) ?? [];
    if (call === "describe") return this.#describe(parseOptions(list));
    if (!this.#values.has(name))
      this.#values.set(name, await (call ? this.#call(call, parseOptions(list)) : this.#field(name)));
    return this.#values.get(name);
  }

  async #field(name: string): Promise<string | undefined> {
    const { repo, id, commit } = this;
    if (/^[ac]./.test(name)) return this.#person(name[0] === "a" ? "author" : "committer", name[1]);
    if (name[0] === "x") return literal(`%${name}`);
    if (/^[HTP]$/i.test(name)) {
      const parents = async (): Promise<readonly string[]> =>
        (!this.ignoresGrafts && (await this.#graph()).grafts.get(id)) || commit.parents;
      const ids = /h/i.test(name) ? [id] : /t/i.test(name) ? [commit.tree] : await parents();
      return (name < "a" ? ids : await Promise.all(ids.map((each) => shortId(repo, each)))).join(" ");
    }
    if (/^d$/i.test(name))
      return formatDecorations(await this.#decorations(), name === "D" ? { prefix: "", suffix: "" } : {});
    // Checking a signature would mean running gpg, so a signed commit reads as "cannot be checked".
    if (name === "G?") return commit.headers.some(([header]) => header.startsWith("gpgsig")) ? "E" : "N";
    if (/^[Gg]./.test(name)) return name === "GT" ? "undefined" : "";
    const { subject, body } = splitMessage(commit.message);
    const texts: Record<string, string | undefined> = {
      n: "\n",
      m: ">",
      e: commit.encoding ?? "",
      s: subject.join(" "),
      f: sanitizedSubject(commit.message),
      b: body,
      B: commit.message,
    };
    return texts[name];
  }

  async #person(role: "author" | "committer", part: string): Promise<string | undefined> {
    const signature = this.commit[role];
    if (!/[nel]/i.test(part)) {
      if (signature && signature.time !== null) return formatDate(signature.time, signature.timezone, part);
      return /[dDrti]/.test(part) ? "" : undefined;
    }
    if (!signature) return /[ne]/.test(part) ? "" : undefined;
    const { name, email } = part < "a" ? (await this.#mailmap())(signature) : signature;
    return /n/i.test(part) ? name : /e/i.test(part) ? email : email.split("@")[0];
  }

  async #call(call: string, options: Options): Promise<string | undefined> {
    const text = (name: string): string | undefined => textsOf(options, name).map(literal).at(-1);
    if (call === "decorate" && allows(options, /^(?:prefix|suffix|separator|pointer|tag)$/)) {
      return formatDecorations(
        await this.#decorations(),
        Object.fromEntries(options.map(([name]) => [name, text(name)])),
      );
    }
    if (call !== "trailers" || !allows(options, /^(?:key|(?:key_value_)?separator|(?:key|value)?only|unfold)$/))
      return undefined;
    const keys = textsOf(options, "key");
    return formatTrailers(this.commit.message, {
      keys,
      only: flagOf(options, "only") ?? keys.length > 0,
      unfold: flagOf(options, "unfold") ?? false,
      keyOnly: flagOf(options, "keyonly") ?? false,
      valueOnly: flagOf(options, "valueonly") ?? false,
      separator: text("separator"),
      keyValueSeparator: text("key_value_separator"),
    });
  }

  /** Git expands only the first in an archive, since each can walk the whole history. */
  async #describe(options: Options): Promise<string | undefined> {
    const { warn } = this.repo.context;
    const abbrev = textsOf(options, "abbrev").at(-1);
    const fills = !this.#described && allows(options, /^(?:tags|abbrev|match|exclude)$/) && /^\d+$/.test(abbrev ?? "0");
    this.#described = true;
    if (!fills) {
      warn("UNFILLED_PLACEHOLDER", "%(describe) is left unfilled, as in git: it is invalid or not the first");
      return undefined;
    }
    const described = await describe(this.repo, this.id, {
      tags: flagOf(options, "tags"),
      abbrev: abbrev === undefined ? undefined : Number(abbrev),
      match: textsOf(options, "match"),
      exclude: textsOf(options, "exclude"),
    });
    if (!described && (await this.#graph()).grafts.size > 0)
      warn("UNFILLED_PLACEHOLDER", "%(describe) is empty, since the clone is shallow");
    return described ?? "";
  }
}

function parseWidths(name: string): number[] | undefined {
  const widths = /^w\((\d*)(?:,(\d*)(?:,(\d*))?)?\)$/
    .exec(name)
    ?.slice(1)
    .map((digits) => Number(digits ?? 0));
  return widths?.every((width) => width <= WIDEST) ? widths : undefined;
}

function parsePadding(name: string): Padding | undefined {
  const [, align, bar, digits, cut] = /^(<|>>?|><)(\|?)\( *(-?\d+)(?:,([lm]?trunc))?\)$/.exec(name) ?? [];
  const width = Number(digits);
  return Math.abs(width) <= WIDEST && (bar ? width !== 0 : width > 0)
    ? { align, toColumn: bar !== "", width, cut }
    : undefined;
}

export function parseOptions(list = ""): Options {
  return (list.match(/[^,]+/g) ?? []).map((option) => option.split(/=(.*)/s, 2) as Options[number]);
}

function allows(options: Options, names: RegExp): boolean {
  return options.every(([name]) => names.test(name));
}

function textsOf(options: Options, wanted: string): string[] {
  return options.filter(([name]) => name === wanted).map(([, value]) => value ?? "");
}

function flagOf(options: Options, wanted: string): boolean | undefined {
  const option = options.findLast(([name]) => name === wanted);
  return option && parseBoolean(option[1] ?? "true");
}

/** Expands `%n`, `%%` and `%x41`. */
export function literal(text: string): string {
  return text.replace(/%(?:(n)|%|x([0-9a-fA-F]{2}))/g, (_, feed?: string, hex?: string) =>
    feed ? "\n" : hex ? decodeText(Uint8Array.of(Number.parseInt(hex, 16))) : "%",
  );
}
