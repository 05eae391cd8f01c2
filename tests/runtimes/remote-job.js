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
