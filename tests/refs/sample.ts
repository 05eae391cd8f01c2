import { onTestFinished } from "vitest";
import * as g from "../../api/node.js";
import { ZOE } from "../support/writing.js";

export const STORAGES = ["files", "reftable"] as const;

const env = { GIT_COMMITTER_NAME: ZOE.name, GIT_COMMITTER_EMAIL: ZOE.email, GIT_COMMITTER_DATE: "1700000000 -0130" };

/** Two commits on main and an annotated tag, made without git. `ids` are main, its parent and the tag. */
export async function sample(refFormat, { path = "/r", fs = new g.MemoryFileSystem(), ...options } = {}) {
  const repo = await g.initRepository(path, { fs, env, refFormat, ...options });
  onTestFinished(() => repo.close());
  const first = await g.commit(repo, { message: "One", author: ZOE, allowEmpty: true });
  const second = await g.commit(repo, { message: "Two", author: ZOE, allowEmpty: true });
  const tag = await g.createTag(repo, "v1", { message: "Tag" });
  return { repo, fs, ids: [second, first, tag] };
}

/** Every ref with its log. */
export async function stateOf({ refs }, more = []) {
  const listed = await refs.list();
  const names = ["HEAD", ...listed.map(({ name }) => name), ...more];
  return { head: await refs.follow("HEAD"), listed, logs: await Promise.all(names.map((name) => refs.log(name))) };
}

export const codeOf = (promise) =>
  promise.then(
    () => "done",
    (error) => error.code ?? Promise.reject(error),
  );

/** A file system that waits before each call, for as long as `before` does. */
export function delayed(fs, before = () => {}) {
  return new Proxy(fs, {
    get(_, name) {
      if (typeof fs[name] !== "function") return fs[name];
      return async (...args) => {
        await before(name, ...args);
        return fs[name](...args);
      };
    },
  });
}
