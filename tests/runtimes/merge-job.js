// What every runtime is asked to do with two branches. It uses no global but the language's own.
const CONFIG = { "user.name": "Example", "user.email": "me@example.com" };

/** Diffs, merges, rebases and reverts in a new repository on `fs`, and tells what each step gave. */
export async function diffAndMerge(gitbale, fs) {
  const repo = await gitbale.initRepository("/work", { fs, config: CONFIG, initialBranch: "main" });
  const put = async (lines) => {
    await fs.remove("/work/a");
    await fs.append("/work/a", gitbale.encodeText(lines.replace(/./g, "$&\n")));
    await gitbale.stage(repo, ["a"]);
  };
  const save = (lines) => put(lines).then(() => gitbale.commit(repo, { message: lines }));
  const change = async (options) => {
    const [file] = await gitbale.diff(repo, options);
    return gitbale.decodeText(await file.patch({ context: 0 })).replace(/^[^@]*/, "");
  };
  const base = await save("1234");
  await gitbale.checkout(repo, { newBranch: "topic" });
  await save("T234");
  await gitbale.checkout(repo, { rev: base, newBranch: "apart" });
  await save("123A");
  await gitbale.checkout(repo, { rev: "main" });
  await save("M234");

  const told = [(await gitbale.merge(repo, { rev: "apart" })).status];
  told.push((await gitbale.merge(repo, { rev: "topic" })).status, await change({ from: "HEAD" }));
  await gitbale.abortMerge(repo);
  told.push((await gitbale.rebase(repo, { upstream: "topic" })).status);
  await put("B234");
  told.push((await gitbale.continueRebase(repo)).status);
  told.push((await gitbale.revert(repo, { rev: "apart" })).status, await change({ from: base }));
  told.push(await gitbale.status(repo));
  await repo.close();
  return told;
}
