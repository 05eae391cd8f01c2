// What happens to content between a blob and a file: https://git-scm.com/docs/gitattributes#_checking_out_and_checking_in

import type { Repo } from "../../repo/repo.js";
import type { Attributes } from "../rules/attributes.js";
import { encodeAs } from "./encodings.js";
import { expandIdent } from "./ident.js";
import { toCrlf } from "./line-endings.js";

/** What attributes and config ask for one file. */
export interface Conversion {
  /** The line end in the working tree. `undefined` leaves line ends alone in both directions. */
  readonly eol: "lf" | "crlf" | undefined;
  /** Whether line ends change only in what looks like text. */
  readonly guess: boolean;
  readonly ident: boolean;
  readonly encoding: string | undefined;
  /** The name of a driver, which gitbale never runs. */
  readonly filter: string | undefined;
}

/** Converts the files of one repository. It returns the data itself when nothing changes. */
export class Converter {
  readonly #autocrlf: boolean;
  readonly #textEol: "lf" | "crlf";

  constructor(readonly repo: Repo) {
    const { config, context } = repo;
    const inputOnly = config.get("core.autocrlf")?.toLowerCase() === "input";
    const both = !inputOnly && config.getBoolean("core.autocrlf") === true;
    const eol = config.get("core.eol")?.toLowerCase();
    this.#autocrlf = inputOnly || both;
    this.#textEol = both || (!inputOnly && (eol === "crlf" || (eol !== "lf" && context.windows))) ? "crlf" : "lf";
  }

  conversionOf(attributes: Attributes): Conversion {
    const [eol, encoding, filter] = [
      attributes.get("eol"),
      attributes.get("working-tree-encoding"),
      attributes.get("filter"),
    ];
    const text = [attributes.get("text"), attributes.get("crlf")].find(
      (value) => typeof value === "boolean" || value === "auto" || value === "input",
    );
    const stated = eol === "lf" || eol === "crlf" ? eol : text === "input" ? "lf" : undefined;
    const converts = text !== false && (text !== undefined || stated !== undefined || this.#autocrlf);
    return {
      eol: converts ? (stated ?? this.#textEol) : undefined,
      guess: text === "auto" || (text === undefined && stated === undefined),
      ident: attributes.get("ident") === true,
      encoding: typeof encoding === "string" && !/^(?:utf-?8)?$/i.test(encoding) ? encoding : undefined,
      filter: typeof filter === "string" ? filter : undefined,
    };
  }

  /** Whether git would run a command for this direction. */
  needsDriver({ filter }: Conversion, direction: "smudge" | "clean"): boolean {
    return (
      filter !== undefined && [direction, "process"].some((key) => this.repo.config.get(`filter.${filter}.${key}`))
    );
  }

  toWorkTree(path: string, blob: Uint8Array, id: string, { eol, guess, ident, encoding }: Conversion): Uint8Array {
    let data = ident ? expandIdent(blob, id) : blob;
    if (eol === "crlf") data = toCrlf(data, guess);
    return this.recode(encodeAs, path, data, encoding);
  }

  /** Leaves what does not convert as it is, with a warning. */
  recode(
    convert: (encoding: string, data: Uint8Array) => Uint8Array | undefined,
    path: string,
    data: Uint8Array,
    encoding: string | undefined,
  ): Uint8Array {
    const recoded = encoding && data.length > 0 ? convert(encoding, data) : data;
    if (recoded) return recoded;
    this.repo.context.warn("FILE_ENCODING", `left as it is, since it does not convert between UTF-8 and ${encoding}`, [
      path,
    ]);
    return data;
  }
}

export function changesOnCheckout({ eol, ident, encoding }: Conversion): boolean {
  return eol === "crlf" || ident || encoding !== undefined;
}
