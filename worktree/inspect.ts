import { CommitGraph } from "../history/commit-graph.js";
import { describe, listTags } from "../history/describe.js";
import { commitsBetween } from "../history/walk.js";
import { checkText } from "../lib/arguments.js";
import { once } from "../lib/async.js";
import { Mode } from "../lib/file-mode.js";
import { canonicalPath } from "../lib/fs/file-system.js";
import { foldedSpelling, joinNative, looselyRelativeTo } from "../lib/fs/native-path.js";
import { basename, below, dirname, relativeTo } from "../lib/fs/path.js";
import { displayName } from "../refs/ref-name.js";
import { publicUrlOf } from "../repo/remote-url.js";
import type { Repo } from "../repo/repo.js";
import { mayHaveOtherSpellings } from "../repo/trees/spelling.js";
import { upstreamOf } from "../repo/upstream.js";
import { listPresentFiles, type PresentFile } from "./present-files.js";
import { type StatusEntry, status } from "./status.js";

/** Where a working tree's code came from. What does not apply is `null`. */
export interface RepositoryInfo {
  /** The root of the working tree, absolute. */
  readonly root: string | null;
  /** The git directory, absolute. */
  readonly gitDir: string;
  /** The id of HEAD. */
  readonly commit: string | null;
  /** The current branch, without `refs/heads/`, also before its first commit. */
  readonly branch: string | null;
  /** What the branch pulls from, such as "origin/main". */
  readonly upstream: string | null;
  /** Commits in HEAD that the upstream, as last fetched, lacks. */
  readonly ahead: number | null;
  /** Commits in the upstream, as last fetched, that HEAD lacks. */
  readonly behind: number | null;
  /** The tags at HEAD, in byte order. */
  readonly tags: readonly string[];
  /** What `git describe --tags` prints. */
  readonly describe: string | null;
  /** The URL of the remote "origin", after `insteadOf`, without credentials. */
  readonly origin: string | null;
  /** Whether any tracked file differs between HEAD, the index and the disk. */
  readonly uncommittedChanges: boolean | null;
  /** Whether any file is neither tracked nor ignored. */
  readonly untrackedFiles: boolean | null;
  /** The path of `file` in a snapshot without a prefix. `null` if a snapshot would not hold it. */
  readonly pathInArchive: string | null;
}

/** Options of `inspect`. */
export interface InspectOptions {
  /** A file to locate: absolute, or from the folder that the repository was opened at. */
  file?: string;
  /** The pathspecs of the snapshot. Only what they select counts as changed, as untracked or as in the archive. */
  paths?: readonly string[];
  /** The folder that `paths` start from. Default: the root. */
  subfolder?: string;
  /** Stops the work, which then fails with the signal's reason. */
  signal?: AbortSignal;
}

export async function inspect(repo: Repo, options: InspectOptions = {}): Promise<RepositoryInfo> {
  const { file } = options;
  if (file !== undefined) checkText("file", file);
  const listFiles = once(() => listPresentFiles(repo, options));
  const { name, id: commit } = await repo.refs.follow("HEAD");
  const branch = name.startsWith("refs/heads/") ? displayName(name) : null;
  const upstream = branch === null ? undefined : upstreamOf(repo.config, branch);
  const upstreamId = upstream && (await repo.refs.follow(upstream)).id;
  const graph = await CommitGraph.open(repo);
  const count = async (tip?: string | null, hidden?: string | null): Promise<number | null> =>
    tip && hidden ? (await commitsBetween(graph, [tip], [hidden])).length : null;
  const changes = repo.workTree === null ? null : await changesIn(repo, options, listFiles);
  return {
    root: repo.workTree,
    gitDir: repo.gitDir,
    commit,
    branch,
    upstream: upstream ? displayName(upstream) : null,
    ahead: await count(commit, upstreamId),
    behind: await count(upstreamId, commit),
    tags: (await listTags(repo)).filter(({ target }) => target === commit).map((tag) => tag.name),
    describe: commit && (await describe(repo, commit, { tags: true })),
    origin: publicUrlOf(repo.config, "origin"),
    uncommittedChanges: changes?.some(({ index }) => index !== "?") ?? null,
    untrackedFiles: changes?.some(({ index }) => index === "?") ?? null,
    pathInArchive: file === undefined ? null : await pathInSnapshot(repo, file, listFiles),
  };
}

type FileLister = () => Promise<PresentFile[]>;

/** The pathspecs of `status` do not reach into another repository, so one that gives a file counts as a whole. */
async function changesIn(repo: Repo, options: InspectOptions, listFiles: FileLister): Promise<StatusEntry[]> {
  const { paths, subfolder, signal } = options;
  const common = { untrackedFiles: "normal", signal } as const;
  const changes = await status(repo, { ...common, paths, subfolder });
  const nested = new Set(paths?.length ? (await listFiles()).flatMap(({ nestedIn }) => nestedIn ?? []) : []);
  if (nested.size === 0) return changes;
  return changes.concat(await status(repo, { ...common, paths: [...nested].map((path) => `./${path}`) }));
}

async function pathInSnapshot(repo: Repo, file: string, listFiles: FileLister): Promise<string | null> {
  if (repo.workTree === null) return null;
  // The last name is not resolved: a snapshot stores a symlink as itself.
  const { fs } = repo.context;
  const given = joinNative(below(repo.workTree, repo.subfolder), file);
  const isLoose = mayHaveOtherSpellings(repo);
  const place = below(await canonicalPath(fs, dirname(given)), basename(given));
  const wanted = (isLoose ? looselyRelativeTo : relativeTo)(repo.workTree, place);
  if (wanted === undefined) return null;
  const [files, stat] = [await listFiles(), isLoose && (await fs.stat(place))];
  const isSameFile = (other: PresentFile): boolean =>
    Boolean(stat && other.stat.ino === stat.ino) && foldedSpelling(other.path) === foldedSpelling(wanted);
  const found = files.find(({ path }) => path === wanted) ?? files.find(isSameFile);
  return found && found.mode !== Mode.gitlink && found.stat.kind !== "other" ? found.path : null;
}
