// What every runtime is asked to do. It uses no global but the language's own.
const JOBS = {
  zip: {},
  tar: { format: "tar" },
  "reproducible zip": { reproducible: true },
  "reproducible tar": { reproducible: true, format: "tar" },
  "reproducible tar.gz": { reproducible: true, format: "tar.gz" },
  everything: { reproducible: true, recurseSubmodules: true, lfs: true },
};
const HEX = Array.from({ length: 256 }, (_, byte) => byte.toString(16).padStart(2, "0"));

/** For each repository, each archive in hex, and whether `verify` accepts the first. */
export async function run({ archive, verify }, names, open) {
  const results = {};
  for (const name of names) {
    const repo = await open(name);
    results[name] = {};
    for (const [job, options] of Object.entries(JOBS)) {
      const reader = (await archive(repo, options)).stream.getReader();
      let hex = "";
      for (let next = await reader.read(); !next.done; next = await reader.read())
        hex += Array.from(next.value, (byte) => HEX[byte]).join("");
      results[name][job] = hex;
    }
    results[name].verified = (await verify(repo, await (await archive(repo)).bytes())).ok;
    await repo.close();
  }
  return JSON.stringify(results);
}
