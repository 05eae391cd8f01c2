import { describe, expect, it } from "vitest";
import { continueRebase, rebase } from "../../../api/node.js";
import { openAsZoe } from "../../support/writing.js";
import { branches, CLASHING, gitDoes, resolveWith } from "./twins.js";

const DATE = "1600000000 +0100";
const SCRIPT = ".git/rebase-merge/author-script";
/** Authors are given as bytes, one to a character. */
const utf8 = (text) => Buffer.from(text).toString("latin1");
const authorOf = (place) => /\nauthor ([^\n]*)/.exec(place.git("cat-file", "commit", "HEAD").toString("latin1"))[1];

describe.each(["git", "gitbale"])("a rebase that %s began", (program) => {
  async function resolved(author, { setting = "", header = "" }) {
    const place = branches(CLASHING);
    const [tree, parent] = place.text("rev-parse", "HEAD^{tree}", "HEAD~").split("\n");
    const headers = `tree ${tree}\nparent ${parent}\nauthor ${author}\ncommitter C <c@example.com> ${DATE}\n${header}`;
    const input = Buffer.from(`${headers}\nodd\n`, "latin1");
    place.git("reset", "-q", "--hard", place.text("hash-object", "-wt", "commit", "--literally", "--stdin", { input }));
    if (setting) place.git("config", "i18n.commitEncoding", setting);
    const repo = await openAsZoe(place);
    if (program === "git") gitDoes(place, "rebase", "topic");
    else await rebase(repo, { upstream: "topic" });
    resolveWith(place, { a: "resolved\n" });
    return { place, repo };
  }

  it.each([
    [`A<a@example.com> ${DATE}`, {}],
    [`A  <a@example.com>  ${DATE}`, {}],
    [`A\rB <a@example.com> <b@example.com> ${DATE}`, {}],
    ["A <a@example.com>", {}],
    [utf8(`山田 <a@example.com> ${DATE}`), { setting: "ISO-2022-JP" }],
    [`Jörg <a@example.com> ${DATE}`, { setting: "KOI8-R" }, utf8],
    [`Jörg <a@example.com> ${DATE}`, { header: "encoding unknown\n" }, utf8],
  ])("keeps the author %j under %j if the script is not edited", async (author, encodings, written = String) => {
    const { place, repo } = await resolved(author, encodings);
    await continueRebase(repo);
    expect(authorOf(place)).toBe(written(author));
  });

  it("keeps the name if only the address is edited", async () => {
    const { place, repo } = await resolved(utf8(`山田 <old@example.com> ${DATE}`), { setting: "ISO-2022-JP" });
    place.write({ [SCRIPT]: `${place.read(SCRIPT)}`.replace("old@", "new@").replaceAll("\n", "\r\n") });
    await continueRebase(repo);
    expect(authorOf(place)).toBe(utf8(`山田 <new@example.com> ${DATE}`));
  });
});
