// The rules for names: https://git-scm.com/docs/git-check-ref-format

const FORBIDDEN = /[^!-~\u0080-\uffff]|[~^:?*[\\]|\.\.|@\{|\/\/|(?:^|\/)\.|\.lock(?:\/|$)|^\/|[/.]$|^@?$/;

export function isValidRefName(name: string): boolean {
  return !FORBIDDEN.test(name);
}

/** Whether a name can be looked up without reaching a file that is no ref, such as `config`. */
export function isRefPath(name: string): boolean {
  return (
    isValidRefName(name) && /^(?:refs\/|(?:main-worktree\/|worktrees\/[^/]+\/)?(?:[A-Z][A-Z_-]*$|refs\/))/.test(name)
  );
}

/** Whether each worktree has its own ref of this name. */
export function isPerWorktree(name: string): boolean {
  return !name.startsWith("refs/") || /^refs\/(?:bisect|worktree|rewritten)\//.test(name);
}

/** These two hold more than an id, and stay files in every format. */
export function isAlwaysFile(name: string): boolean {
  return name === "FETCH_HEAD" || name === "MERGE_HEAD";
}

/** The full names that a short one may stand for, in the order in which git tries them. */
export function expandRefName(name: string): string[] {
  const folders = ["", "refs/", "refs/tags/", "refs/heads/", "refs/remotes/"];
  return [...folders.map((folder) => folder + name), `refs/remotes/${name}/HEAD`];
}

/** Drops `refs/heads/`, `refs/tags/` or `refs/remotes/`. */
export function displayName(name: string): string {
  return name.replace(/^refs\/(?:heads|tags|remotes)\//, "");
}
