import { expect, it } from "vitest";
import { contentName, repositoryName } from "../../cli/commands/remote/folder-name.js";
import { Config } from "../../lib/config/config.js";
import { readSource } from "../../remote/source.js";

const SITE = "https://git.example";

it.each([
  ["../name.git/", "name", "name"],
  ["name/.git", "name", "name"],
  ["C:\\work\\name.bundle", "name", "name"],
  ["me@git.example:name.git#v1", "name", "name"],
  ["github:owner/name#main:examples/basic/", "name", "basic"],
  ["https://me:secret@git.example:8080/", "git.example", "git.example"],
  ["https://me:sec#ret@git.example/name", "name", "name"],
  [`${SITE}/owner/my%20name?a=b/c`, "my name", "my name"],
  [`${SITE}/owner/tree/name`, "name", "name"],
  [`${SITE}/group/sub/src/name.git`, "name", "name"],
  [`${SITE}/owner/name/tree/main/docs/a%20b#readme`, "name", "a b"],
  [`${SITE}/group/sub/src/name/-/tree/main?ref_type=heads`, "name", "name"],
  ["ssh://git.example/home/me/src/name", "name", "name"],
])("names the folder for %s", (source, repository, content) => {
  expect([repositoryName(source), contentName(source)]).toEqual([repository, content]);
});

it.each(["tree", "-/tree", "blob", "commit", "commits", "tags", "releases/tag", "src", "src/branch", "src/tag"])(
  "takes /%s/ for a web page's, as the library does",
  (word) => {
    const source = `${SITE}/owner/name/${word}/v1`;
    expect(readSource(source, new Config([]))[0]).toMatchObject({ location: `${SITE}/owner/name`, refAndFolder: "v1" });
    expect([repositoryName(source), contentName(source)]).toEqual(["name", "name"]);
  },
);

it.each([".", "..", "/", `${SITE}/owner/%2e%2e`, "name#main:.git"])("finds no name in %s", (source) => {
  expect(() => contentName(source)).toThrow(/suggests no name/);
});
