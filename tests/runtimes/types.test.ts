// The declarations, checked in full by the oldest TypeScript that they support and by a recent one.
import { join } from "node:path";
import { describe, expect, it } from "vitest";
import { ROOT } from "../support/place.js";
import { compile, user } from "./installed.js";

/** Takes plain `Uint8Array`s, and gives them to the library in every way. */
const PROVIDER = `import * as gitbale from "gitbale";
  import * as node from "gitbale/node";
  import * as parse from "gitbale/parse";
  import { HttpFileSystem } from "gitbale/web";

  declare const plain: Uint8Array;
  const object: gitbale.GitObject = { type: "blob", data: plain };
  const backend: gitbale.ObjectBackend = { priority: 1, read: () => object, header: () => undefined, findByPrefix: () => [] };
  const fs: gitbale.FileSystem = {
    stat: () => undefined,
    readDirectory: () => [],
    open: () => ({ stat: { kind: "file", size: 0 }, read: () => plain, close() {} }),
  };
  const repo = await gitbale.openRepository("/", { fs, backends: [backend] });
  const archive = await node.archive(repo, { signal: new AbortController().signal, addFiles: [{ path: "a", content: plain }] });
  const stream: ReadableStream<Uint8Array> = archive.stream;
  const chunks: AsyncIterable<Uint8Array> = archive;
  for (const source of [plain, stream, chunks, new Blob([])]) await gitbale.writeBlob(repo, source);
  parse.parseCommit(plain);
  new HttpFileSystem(new URL("http://127.0.0.1/"), {
    fetch: (url, init) => fetch(url, { ...init, headers: { ...init.headers, Authorization: "" } }),
  });`;

const CONSUMER = `import * as gitbale from "gitbale";
  import * as parse from "gitbale/parse";
  import { DirectoryHandleFileSystem, FileListFileSystem } from "gitbale/web";

  declare const repo: gitbale.Repository;
  const archive = await gitbale.archive(repo);
  const bytes = await archive.bytes();
  type Serialized = ReturnType<(typeof parse)[Extract<keyof typeof parse, \`serialize\${string}\`>]>;
  declare const serialized: Serialized;
  const results = [bytes, serialized, gitbale.encodeText(""), (await repo.objects.read("")).data, parse.applyDelta(bytes, bytes)];
  for (const chunk of results) new Response(chunk), new Blob([chunk]);
  for await (const chunk of archive) new Response(chunk), new Blob([chunk]);
  for (const stream of [archive.stream, repo.objects.stream(""), await gitbale.createBundle(repo)]) {
    const next = await stream.getReader().read();
    if (!next.done) new Response(next.value), new Blob([next.value]);
    new Response(stream);
  }
  new DirectoryHandleFileSystem(await navigator.storage.getDirectory());
  FileListFileSystem.fromDataTransfer(new DataTransfer());
  // @ts-expect-error A path is no handle.
  new DirectoryHandleFileSystem("/");
  // @ts-expect-error The event is not its data.
  FileListFileSystem.fromDataTransfer(new DragEvent("drop"));`;

describe.each(["typescript-5.0", "typescript"])("%s", (compiler) => {
  it("takes plain bytes, and gives bytes that Blob and Response take", () => {
    user.write({ "provider.ts": PROVIDER, "consumer.ts": CONSUMER });
    expect(compile(user, ["--noEmit", "--lib", "es2022,dom", "provider.ts", "consumer.ts"], compiler)).toBe("");
  });

  it("compiles with Node's types in place of the DOM lib", () => {
    user.write({ "provider.ts": PROVIDER });
    const types = ["--types", "node", "--typeRoots", join(ROOT, "node_modules/@types")];
    expect(compile(user, ["--noEmit", "--lib", "es2022", ...types, "provider.ts"], compiler)).toBe("");
  });
});
