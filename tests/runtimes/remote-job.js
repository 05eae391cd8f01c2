// What every runtime is asked to do with a git server.

async function sumOf(bytes) {
  const sum = new Uint8Array(await crypto.subtle.digest("SHA-256", bytes));
  return Array.from(sum, (byte) => byte.toString(16).padStart(2, "0")).join("");
}

/** For each `{ url, options }`, the archive's SHA-256, or else the error's code. Each starts with nothing fetched. */
export async function archiveEach({ archive, openRemote }, jobs) {
  const results = [];
  for (const { url, options } of jobs) {
    let repo;
    try {
      repo = await openRemote(url, { retryDelay: 0 });
      results.push(await sumOf(await (await archive(repo, options)).bytes()));
    } catch (error) {
      results.push(error.name === "GitError" ? error.code : error.stack);
    }
    await repo?.close();
  }
  return results;
}

/** Clones into `fs`, edits one file, adds one of `size` random bytes, commits and pushes. */
export async function cloneAndPush(gitbale, fs, { url, depth, size }) {
  const repo = await gitbale.cloneRepository(url, "/clone", { fs, depth });
  const random = new Uint8Array(size);
  for (let at = 0; at < size; at += 2 ** 16) crypto.getRandomValues(random.subarray(at, at + 2 ** 16));
  await fs.append("/clone/README.md", gitbale.encodeText("More\n"));
  await fs.append("/clone/random.bin", random);
  await gitbale.stage(repo, ["."]);
  const id = await gitbale.commit(repo, { message: "Add more", author: { name: "Example", email: "me@example.com" } });
  const [, username, password] = /\/\/(\w+):(\w+)@/.exec(url);
  const pushed = await gitbale.pushRemote(repo, { credentials: () => ({ username, password }) });
  const tracked = await repo.resolve("origin/main");
  await repo.close();
  return { id, pushed, tracked, randomSum: await sumOf(random) };
}
