import { expect, it } from "vitest";
import { commit, createTag } from "../../api/node.js";
import { scratch } from "../support/place.js";

it.each([
  ["commit.gpgSign", ["commit.gpgSign is ignored, so the commit is not signed"]],
  ["tag.gpgSign", ["tag.gpgSign is ignored, so the tag is not signed"]],
  ["log.showSignature", []],
])("says what is not signed in spite of %s", async (key, expected) => {
  const said = [];
  const config = { [key]: "true", "user.name": "Zoë Test", "user.email": "test@example.com" };
  const place = scratch().init().commit();
  const repo = await place.open({ config, onWarning: ({ message }) => said.push(message) });
  await commit(repo, { message: "More", allowEmpty: true });
  await createTag(repo, "v1", { message: "One" });
  expect(said).toEqual(expected);
});
