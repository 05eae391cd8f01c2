// Which files are declared binary or text: https://git-scm.com/docs/gitattributes#_marking_files_as_binary
import type { Config } from "../../lib/config/config.js";
import type { AttributeValue } from "./attribute-syntax.js";

/** The drivers that git knows without config. None of them says whether a file is binary. */
const BUILT_IN =
  "ada bash bibtex cpp csharp css dts elixir fortran fountain golang html ini java kotlin markdown matlab objc pascal perl php python r ruby rust scheme tex";

/** Takes a file's attribute `diff`. `undefined` leaves it to the content. */
export type BinaryVerdict = (diff: AttributeValue | undefined) => boolean | undefined;

export function binaryVerdict(config: Config): BinaryVerdict {
  const drivers = new Set([...BUILT_IN.split(" "), ...config.subsections("diff")]);
  const verdicts = new Map<string, boolean | undefined>();
  for (const driver of drivers) {
    const key = `diff.${driver}.binary`;
    verdicts.set(driver, config.get(key)?.toLowerCase() === "auto" ? undefined : config.getBoolean(key));
  }
  return (diff) => (typeof diff === "boolean" ? !diff : verdicts.get(diff && drivers.has(diff) ? diff : "default"));
}

/** Git streams a larger file: it counts as binary, and a checkout does not convert it. */
export function bigFileThreshold(config: Config): number {
  return config.getNumber("core.bigFileThreshold") ?? 512 * 2 ** 20;
}
