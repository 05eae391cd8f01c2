import { isAscii } from "../text.js";

/** Code points that HFS+ leaves out when it compares names. */
const HFS_IGNORED = /[\u200c-\u200f\u202a-\u202e\u206a-\u206f\ufeff]/g;
/** NTFS drops trailing dots and spaces, reads ":" as the start of a stream name, and knows ".git" as "git~1". */
const GIT_FOLDER = /^(?:\.git|git~1)[. ]*(?::|$)/i;
/** What every unsafe name has, so that ordinary ones pass after one test. */
const SUSPECT = /^$|^\.|[/\\~\0\u200c-\ufeff]/;

/** Why a file of this name could escape its folder or take over a repository when extracted, if it could. */
export function whyUnsafe(name: string): string | undefined {
  if (!SUSPECT.test(name)) return undefined;
  if (name === "" || name === ".") return "it names no file";
  if (/[/\0]/.test(name)) return "it holds a slash or a zero byte";
  for (const part of name.replace(HFS_IGNORED, "").split("\\")) {
    if (/^\.\. *$/.test(part)) return "it leads out of its folder";
    if (GIT_FOLDER.test(part)) return "it is a spelling of .git";
  }
  return undefined;
}

/** Windows takes these for devices, whatever extension follows. */
const DEVICE = /^(?:con|conin\$|conout\$|prn|aux|nul|com[1-9¹²³]|lpt[0-9¹²³]) *(?:\.|$)/i;

/** Why Windows would refuse this name, or take it for another, if it would. */
export function whyNotOnWindows(name: string): string | undefined {
  if (/[<>:"|?*\\]|[^ -\uffff]/.test(name)) return "Windows does not allow one of its characters";
  if (/[. ]$/.test(name)) return "Windows drops a final dot or space";
  return DEVICE.test(name) ? "Windows takes it for a device" : undefined;
}

/** The same for any two paths that some disk takes for one. Only the disk can tell whether it does. */
export function looseSpelling(path: string): string {
  if (isAscii(path)) return path.toLowerCase();
  const visible = path.replace(/\p{Default_Ignorable_Code_Point}/gu, "");
  return visible.normalize("NFKD").toLowerCase().toUpperCase().toLowerCase();
}

export function groupBySpelling<T>(items: Iterable<T>, pathOf: (item: T) => string): Map<string, T[]> {
  const groups = new Map<string, T[]>();
  for (const item of items) {
    const key = looseSpelling(pathOf(item));
    if (!groups.get(key)?.push(item)) groups.set(key, [item]);
  }
  return groups;
}
