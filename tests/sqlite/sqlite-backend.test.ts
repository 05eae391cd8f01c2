import { mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import Database from "better-sqlite3";
import { expect, it, onTestFinished } from "vitest";
import { commit, initRepository, stage, writePack } from "../../api/node.js";
import { SqliteBackend } from "../../examples/sqlite-backend/sqlite-backend.js";
import { describeBackend } from "../support/backend-suite.js";
import { expectFailure, Place } from "../support/place.js";
import { expectSound, ZOE } from "../support/writing.js";

describeBackend("SQLite", { backends: () => [new SqliteBackend(new Database(":memory:"))] });

it("keeps commits between connections, notices a damaged row, and packs them for git", async () => {
  const folder = mkdtempSync(join(tmpdir(), "gitbale-sqlite-"));
  onTestFinished(() => rmSync(folder, { recursive: true }));
  const place = new Place(join(folder, "repo"), folder).write({ "a.txt": "kept" });
  const first = new Database(join(folder, "objects.db"));
  const made = await initRepository(place.path, { env: place.env, backends: [new SqliteBackend(first)] });
  await stage(made, ["."]);
  await commit(made, { message: "One", author: ZOE });
  first.close();

  const second = new Database(join(folder, "objects.db"));
  const repo = await place.open({ backends: [new SqliteBackend(second)] });
  const id = await repo.resolve("HEAD:a.txt");
  second.prepare("UPDATE objects SET data = ? WHERE id = ?").run(Buffer.from("lost"), id);
  await expectFailure(repo.objects.read(id), "CORRUPT_OBJECT");
  await repo.objects.write("blob", Buffer.from("kept"));
  await writePack(repo);
  second.close();
  expect(place.text("show", "HEAD:a.txt")).toBe("kept");
  expectSound(place);
});
