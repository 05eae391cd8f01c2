// FETCH_HEAD lists what the last fetch took, first of all what `git pull` is to merge.
import { readFile } from "../../lib/fs/file-system.js";
import { writing } from "../../lib/fs/lock-file.js";
import { join } from "../../lib/fs/path.js";
import { encodeText, trimEnd } from "../../lib/text.js";
import { peelTags } from "../../odb/peel.js";
import { displayName } from "../../refs/ref-name.js";
import type { Repo } from "../../repo/repo.js";
import type { Mapping } from "./ref-map.js";

const KINDS = new Map([
  ["heads", "branch "],
  ["tags", "tag "],
  ["remotes", "remote-tracking branch "],
]);

/** `url` holds no credentials. With `append`, what is listed already stays. */
export async function writeFetchHead(
  repo: Repo,
  url: string,
  mappings: readonly Mapping[],
  append: boolean = false,
): Promise<void> {
  // Git drops the user's name here even for SSH.
  const anonymous = url.replace(/^(\w[\w+.-]*:\/\/)[^/]*@|^[^/:]*@(?=[^/]*:)/, "$1");
  const place = trimEnd(anonymous, "/")
    .replace(/(?<=..)\.git$/s, "")
    .replaceAll("\n", "\\n");
  const [merged, others]: string[][] = [[], []];
  for (const { source, id, listing } of mappings.filter((each) => each.listing !== "unlisted")) {
    const what = source === "HEAD" ? "" : `${KINDS.get(source.split("/")[1]) ?? ""}'${displayName(source)}' of `;
    if (listing === "merge" && (await peelTags(repo.objects, id)).type === "commit")
      merged.push(`${id}\t\t${what}${place}\n`);
    else others.push(`${id}\tnot-for-merge\t${what}${place}\n`);
  }
  await writing(repo.context, async (pending) => {
    const path = join(repo.gitDir, "FETCH_HEAD");
    const lock = await pending.lock(path);
    const earlier = append ? await readFile(repo.context, path) : undefined;
    if (earlier) await lock.write(earlier);
    await lock.write(encodeText([...merged, ...others].join("")));
    await lock.commit();
  });
}
