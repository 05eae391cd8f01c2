import { describe, expect, it } from "vitest";
import { onDisk } from "../../support/odd-disks.js";
import { scratch } from "../../support/place.js";
import { files, withBranches } from "./shapes.js";

function sample() {
  const place = withBranches(scratch().init(), { main: files({ a: "1", b: "1", "d/c": "1" }), b: files({ a: "2" }) });
  place.git("reset", "-q", "--hard");
  return place.write({ a: "mine" });
}

describe("the command checkout", () => {
  it("takes a lone pathspec with magic", () => {
    const place = sample();
    place.at("d").bale("checkout", ":/");
    expect(`${place.read("a")}`).toBe("1");
  });

  it("does not guess between a revision and a file", () => {
    const place = sample();
    place.git("remote", "add", "up", "../up");
    place.git("update-ref", "refs/remotes/up/d", "b");
    expect(place.run("checkout", "b", "a")).toMatchObject({ status: 128, stderr: expect.stringContaining("'-- b'") });
    expect(place.run("checkout", "d").stderr).toContain("both a remote's branch and a file");
    expect(place.run("checkout", "typo").stderr).toContain("'typo' is no branch or commit");
    expect(`${place.read("a")}`).toBe("mine");
  });

  it.each(["main...topic", "-b new topic...", "--detach ...topic", "main...topic -- a", "main...topic a"])(
    "takes the merge base in checkout %s",
    (line) => {
      const ours = scratch().init().commit({ a: "base" });
      ours.git("checkout", "-qb", "topic");
      ours.commit({ a: "topic" }).git("checkout", "-q", "main");
      const gits = ours.commit({ a: "main" }).copy();
      ours.bale("checkout", ...line.split(" "));
      gits.git("checkout", "-q", ...line.split(" "));
      expect(`${ours.read("a")}`).toBe("base");
      for (const question of [
        ["status", "-sb"],
        ["rev-parse", "HEAD"],
        ["reflog", "--all"],
      ])
        expect(ours.text(...question)).toBe(gits.text(...question));
    },
  );

  it("names the detached commit that it leaves, and keeps the folder that it runs in", () => {
    const place = sample();
    place.git("checkout", "-q", "--detach");
    const { stderr } = place.at("d").run("checkout", "-f", "b");
    expect(stderr).toContain(`Previous HEAD position was ${place.text("rev-parse", "--short", "main")}`);
    expect(onDisk(place.path)).toEqual({ a: "2", d: "folder" });
  });
});
