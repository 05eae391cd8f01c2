// The usual way to do this in JavaScript: isomorphic-git reads HEAD, and fflate compresses.
import fs from "node:fs";
import { Zip, ZipDeflate } from "fflate";
import git from "isomorphic-git";

const [gitdir, output] = process.argv.slice(2);
const repo = { fs, gitdir, cache: {} };
const descriptor = fs.openSync(output, "w");
const zip = new Zip((error, chunk) => {
  if (error) throw error;
  fs.writeSync(descriptor, chunk);
});

const folders = [{ path: "", oid: await git.resolveRef({ ...repo, ref: "HEAD" }) }];
for (const folder of folders) {
  for (const { path, oid, type } of (await git.readTree({ ...repo, oid: folder.oid })).tree) {
    if (type === "tree") folders.push({ path: `${folder.path}${path}/`, oid });
    if (type !== "blob") continue;
    const file = new ZipDeflate(folder.path + path);
    zip.add(file);
    file.push((await git.readBlob({ ...repo, oid })).blob, true);
  }
}
zip.end();
