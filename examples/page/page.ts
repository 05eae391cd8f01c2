// Every name here comes from a repository or a server, so it reaches the page only as text, through `printable`.
import {
  type Archive,
  type ArchiveProgress,
  archive,
  GitError,
  type OutputOptions,
  openRepository,
  printable,
  type RemoteProgress,
  type Repository,
  snapshot,
  type Warning,
} from "gitbale";
import { FileListFileSystem } from "gitbale/web";
import { safeName } from "../file-name.js";
import { nameOfUrl, openUrl } from "./from-url.js";

/** One thing to archive. Without a `commit`, the working tree. */
interface Choice {
  readonly group: string;
  readonly label: string;
  readonly commit?: string;
}

/** In place of the messages that name a flag of the command. */
const NOTES: Partial<Record<Warning["code"], string>> = {
  SUBMODULES_EMPTY: "Submodules are left empty",
  LFS_POINTERS: "Git LFS files are left as pointers",
};

/** WebKit keeps names that start with a dot from a page, and nothing in a folder's listing tells that it did. */
const ADVICE = navigator.vendor.startsWith("Apple")
  ? "This browser hides .git inside a folder. Choose the .git folder itself (on a Mac, ⌘⇧. shows it)."
  : "Choose the folder that holds .git, at the top of the project.";

const byId = <T extends HTMLElement = HTMLElement>(id: string): T => document.getElementById(id) as T;
const folder = byId<HTMLInputElement>("folder");
const source = byId<HTMLSelectElement>("source");
const bar = byId<HTMLProgressElement>("bar");
const download = byId<HTMLAnchorElement>("download");

let opened: { repo: Repository; name: string; choices: Choice[] } | undefined;
/** Whatever the user does next ends what was going on. */
let task = new AbortController();

function show(id: string, text: string): void {
  byId(id).textContent = printable(text);
}

function counted(count: number, one: string, many = `${one}s`): string {
  return `${count.toLocaleString("en")} ${count === 1 ? one : many}`;
}

function sized(bytes: number): string {
  return bytes < 1e6 ? `${Math.ceil(bytes / 1e3)} kB` : `${(bytes / 1e6).toFixed(1)} MB`;
}

/** The form that is at work, if any, offers to cancel. */
function setBusy(form: "form" | "remote" | undefined): void {
  for (const button of document.querySelectorAll("button"))
    button.hidden = (button.type === "submit") === (button.form?.id === form);
}

async function run(work: (signal: AbortSignal) => Promise<void>): Promise<void> {
  task.abort();
  task = new AbortController();
  const { signal } = task;
  for (const id of ["error", "work", "download"]) byId(id).hidden = true;
  byId("form").before(byId("error"));
  URL.revokeObjectURL(download.href);
  setBusy(undefined);
  try {
    await work(signal);
  } catch (error) {
    if (signal.aborted) return;
    show("error", error instanceof Error ? error.message : String(error));
    [byId("error").hidden, byId("work").hidden] = [false, true];
    byId("error").scrollIntoView({ block: "nearest" });
  }
  if (!signal.aborted) setBusy(undefined);
}

async function listChoices(repo: Repository): Promise<Choice[]> {
  const choices: Choice[] = [];
  const head = await repo.refs.follow("HEAD");
  if (head.name === "HEAD" && head.id) choices.push({ group: "Checked out", label: "HEAD", commit: head.id });
  for (const [group, prefix] of Object.entries({ Branches: "refs/heads/", Tags: "refs/tags/" })) {
    for (const { name, id } of await repo.refs.list(prefix)) {
      const choice = { group, label: name.slice(prefix.length), commit: id };
      if (name === head.name) choices.unshift(choice);
      else choices.push(choice);
    }
  }
  if (repo.workTree !== null) choices.push({ group: "On disk", label: "Working tree" });
  return choices;
}

async function repositoryIn(fs: FileListFileSystem): Promise<Repository> {
  try {
    return await openRepository(fs.root, { fs });
  } catch (cause) {
    if (!(cause instanceof GitError) || cause.code !== "NOT_A_REPOSITORY") throw cause;
    const what = fs.root === "/" ? "what you chose" : `“${fs.root.slice(1)}”`;
    const isLinked = (await fs.stat(`${fs.root}/.git`))?.kind === "file";
    const advice = isLinked ? "Its .git only points elsewhere. Choose the folder that holds the real .git." : ADVICE;
    throw new Error(`No Git repository was found in ${what}. ${advice}`, { cause });
  }
}

async function openFolder(fs: FileListFileSystem, signal: AbortSignal): Promise<void> {
  byId("form").hidden = true;
  await opened?.repo.close();
  const repo = await repositoryIn(fs);
  const choices = await listChoices(repo);
  signal.throwIfAborted();
  if (choices.length === 0) throw new Error("This repository has no commits yet.");
  opened = { repo, name: fs.root.slice(1).replace(/\.git$/, "") || "repository", choices };

  source.replaceChildren();
  const groups = new Map<string, HTMLOptGroupElement>();
  for (const [n, { group, label }] of choices.entries()) {
    const options = groups.get(group) ?? source.appendChild(document.createElement("optgroup"));
    groups.set(group, Object.assign(options, { label: group }));
    options.append(new Option(printable(label), String(n)));
  }
  const inGroup = (name: string): number => groups.get(name)?.childElementCount ?? 0;
  show("name", opened.name);
  show("about", `${counted(inGroup("Branches"), "branch", "branches")} · ${counted(inGroup("Tags"), "tag")}`);
  byId("form").hidden = false;
  await describeChoice(signal);
}

async function describeChoice(signal: AbortSignal): Promise<void> {
  if (!opened) return;
  const { repo, choices } = opened;
  const { commit } = choices[Number(source.value)];
  if (!commit) return show("commit", "The files as they are now, less what Git ignores");
  show("commit", "");
  const id = await repo.resolve(`${commit}^{}`);
  const isCommit = (await repo.objects.header(id)).type === "commit";
  const subject = isCommit ? (await repo.objects.readCommit(id)).message.split("\n")[0] : "not a commit";
  if (!signal.aborted) show("commit", `${id.slice(0, 10)} · ${subject}`);
}

async function zipChoice(signal: AbortSignal): Promise<void> {
  if (!opened) return;
  const { commit, label } = opened.choices[Number(source.value)];
  const name = safeName(opened.name, commit ? label : "working-tree");
  startWork("form", "Listing files…");
  const options = outputOptions(name, signal);
  await offer(
    await (commit ? archive(opened.repo, { ...options, rev: commit }) : snapshot(opened.repo, options)),
    name,
  );
}

async function zipUrl(signal: AbortSignal): Promise<void> {
  const [url, proxy] = ["url", "proxy"].map((id) => byId<HTMLInputElement>(id).value.trim());
  startWork("remote", "Connecting…");
  const repo = await openUrl(url, proxy, { signal, onProgress: showTransfer });
  try {
    const name = nameOfUrl(url);
    await offer(await archive(repo, outputOptions(name, signal)), name);
  } finally {
    await repo.close();
  }
}

/** Progress and failure show in the form whose button was pressed, which on a phone is all that is in view. */
function startWork(form: "form" | "remote", status: string): void {
  setBusy(form);
  bar.removeAttribute("value");
  show("status", status);
  show("count", "");
  byId("warnings").replaceChildren();
  byId(form).append(byId("error"), byId("work"));
  byId("work").hidden = false;
  byId("work").scrollIntoView({ block: "nearest" });
}

function showTransfer({ message, done, total, bytes }: RemoteProgress): void {
  if (total > 0) bar.value = done / total;
  else bar.removeAttribute("value");
  show("status", message);
  show("count", sized(bytes));
}

function outputOptions(name: string, signal: AbortSignal): OutputOptions {
  return {
    prefix: `${name}/`,
    signal,
    onProgress({ done, total, path }: ArchiveProgress): void {
      bar.value = done / total;
      show("status", path.slice(name.length + 1));
      show("count", `${done.toLocaleString("en")} of ${total.toLocaleString("en")}`);
    },
    onWarning({ code, message, paths }: Warning): void {
      const text = NOTES[code]
        ? `${NOTES[code]}: ${paths.slice(0, 5).join(", ")}${paths.length > 5 ? ", …" : ""}`
        : message;
      byId("warnings").appendChild(document.createElement("li")).textContent = printable(text);
    },
  };
}

async function offer(zip: Archive, name: string): Promise<void> {
  // As blobs, which the browser can move out of this tab's memory.
  const parts: Blob[] = [];
  for await (const chunk of zip) parts.push(new Blob([chunk as Uint8Array<ArrayBuffer>]));
  const { files, bytes } = await zip.summary;

  bar.value = 1;
  show("status", "Done");
  show("count", `${counted(files, "file")} · ${sized(bytes)}`);
  show("download", `Download ${name}.zip`);
  const href = URL.createObjectURL(new Blob(parts, { type: "application/zip" }));
  Object.assign(download, { href, download: `${name}.zip`, hidden: false }).focus();
}

folder.addEventListener("change", () => {
  if (!folder.files?.length) return;
  const fs = new FileListFileSystem(folder.files);
  // Choosing the same folder again is then a change too.
  folder.value = "";
  void run((signal) => openFolder(fs, signal));
});
document.addEventListener("dragover", (event) => {
  event.preventDefault();
  byId("drop").classList.add("over");
});
document.addEventListener("dragleave", () => byId("drop").classList.remove("over"));
document.addEventListener("drop", (event) => {
  event.preventDefault();
  byId("drop").classList.remove("over");
  if (!event.dataTransfer) return;
  const fs = FileListFileSystem.fromDataTransfer(event.dataTransfer);
  void run((signal) => openFolder(fs, signal));
});
source.addEventListener("change", () => run(describeChoice));
for (const id of ["cancel", "stop"]) byId(id).addEventListener("click", () => run(describeChoice));
for (const [id, work] of Object.entries({ form: zipChoice, remote: zipUrl })) {
  byId(id).addEventListener("submit", (event) => {
    event.preventDefault();
    void run(work);
  });
}
