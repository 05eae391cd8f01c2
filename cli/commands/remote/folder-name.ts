// The folder that a source suggests, where the user names none.
import { unescape as unescaped } from "node:querystring";
import { UsageError } from "../../arguments.js";

const URL_PARTS = /^\w+:\/\/(?:[^/]*@)?([^/:]*)(?::\d+)?([^?#]*)/s;
/** The words before the ref in a page's address. The library tries each reading, but a name is needed before it does. */
const PAGE_WORDS = "tree|blob|commits?|tags|releases/tag|src(?:/(?:branch|tag|commit))?";
/** GitLab's dash leaves no doubt. Otherwise an owner and a repository come first, which may themselves be such words. */
const PAGES = ["(/.+?)/-", "(/[^/]+/.+?)"].map(
  (repository) => new RegExp(`^${repository}/(?:${PAGE_WORDS})/[^/]+(.*)$(?<!\\.git/?)`, "s"),
);

interface Source {
  /** Without credentials, which must never become a name. */
  readonly repository: string;
  readonly folder: string;
}

/** The repository's own name, without ".git". */
export function repositoryName(source: string): string {
  return lastName(split(source).repository.replace(/[/\\]*(?:\.git|\.bundle)?[/\\]*$/, ""));
}

/** That of the folder that the source asks for, or else of its repository. */
export function contentName(source: string): string {
  const { folder } = split(source);
  return /[^/]/.test(folder) ? lastName(folder) : repositoryName(source);
}

function split(source: string): Source {
  const [place, fragment = ""] = source.split(/#(.*)/s);
  const [, asked = ""] = fragment.split(/:(.*)/s);
  const [, host, path] = URL_PARTS.exec(source) ?? [];
  if (path === undefined) return { repository: place, folder: asked };
  const page = /^https?:/i.test(place) ? PAGES.map((form) => form.exec(path)).find(Boolean) : undefined;
  const [, repository = path, shown = ""] = page ?? [];
  return { repository: host + unescaped(repository), folder: asked || unescaped(shown) };
}

function lastName(path: string): string {
  const name = path.split(/[/\\:]/).findLast((each) => each !== "");
  if (!name || /^\.\.?$|^\.git$/i.test(name)) throw new UsageError("the source suggests no name; give a <folder>");
  return name;
}
