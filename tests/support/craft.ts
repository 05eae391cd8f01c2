// Writes objects and packs that git would refuse to make.
import { createHash } from "node:crypto";
import { chmodSync, readdirSync, rmSync, writeFileSync } from "node:fs";
import { crc32, deflateSync } from "node:zlib";
import { encodeText } from "../../lib/text.js";

const bytesOf = (data) => (typeof data === "string" ? encodeText(data) : data);
const sha1 = (data) => createHash("sha1").update(data).digest();
const uint32 = (value) => Buffer.from(value.toString(16).padStart(8, "0"), "hex");
const withHeader = (type, data) => Buffer.concat([Buffer.from(`${type} ${bytesOf(data).length}\0`), bytesOf(data)]);

export const idOf = (type, data) => sha1(withHeader(type, data)).toString("hex");
export const loosePath = (id) => `.git/objects/${id.slice(0, 2)}/${id.slice(2)}`;

/** Stores any bytes as the loose file of an id. */
export function putFile(repo, id, stored) {
  rmSync(repo.file(loosePath(id)), { force: true });
  repo.write({ [loosePath(id)]: stored });
  return id;
}

export const put = (repo, type, data) => putFile(repo, idOf(type, data), deflateSync(withHeader(type, data)));

/** Takes `[mode, name, id]` for each entry, and neither sorts nor checks. */
export function putTree(repo, ...entries) {
  return put(
    repo,
    "tree",
    Buffer.concat(entries.flatMap(([mode, name, id]) => [encodeText(`${mode} ${name}\0`), Buffer.from(id, "hex")])),
  );
}

/** Takes `{ id, type, data, base?, size?, stream? }` for each entry, with types as a pack numbers them. */
export function putPack(repo, entries) {
  let pack = Buffer.concat([Buffer.from("PACK"), uint32(2), uint32(entries.length)]);
  const rows = entries.map(({ id, type, data, base = "", size = bytesOf(data).length, stream = deflateSync(data) }) => {
    const header = [(type << 4) | (size % 16)];
    for (let rest = Math.floor(size / 16); rest > 0; rest = Math.floor(rest / 128))
      header.push(header.pop() | 0x80, rest % 128);
    const record = Buffer.concat([Buffer.from(header), Buffer.from(base, "hex"), stream]);
    const offset = pack.length;
    pack = Buffer.concat([pack, record]);
    return { id: Buffer.from(id, "hex"), crc: crc32(record), offset };
  });
  rows.sort((a, b) => a.id.compare(b.id));
  const fanout = Array.from({ length: 256 }, (_, byte) => uint32(rows.filter(({ id }) => id[0] <= byte).length));
  const tables = [
    ...rows.map(({ id }) => id),
    ...rows.map(({ crc }) => uint32(crc)),
    ...rows.map(({ offset }) => uint32(offset)),
  ];
  const index = Buffer.concat([uint32(0xff744f63), uint32(2), ...fanout, ...tables, sha1(pack)]);
  const stem = `.git/objects/pack/pack-${sha1(pack).toString("hex")}`;
  repo.write({
    [`${stem}.pack`]: Buffer.concat([pack, sha1(pack)]),
    [`${stem}.idx`]: Buffer.concat([index, sha1(index)]),
  });
}

/** The path of the repository's first pack, or of a file beside it. */
export function packPath(repo, extension = "pack") {
  return `.git/objects/pack/${readdirSync(repo.file(".git/objects/pack")).find((name) => name.endsWith(`.${extension}`))}`;
}

/** Replaces a file, read-only or not, with what `change` makes of its bytes. */
export function tamper(repo, path, change) {
  chmodSync(repo.file(path), 0o644);
  writeFileSync(repo.file(path), change(repo.read(path)));
}

export const flipAt = (at) => (bytes) =>
  bytes.map((byte, n) => (n === (at < 0 ? bytes.length + at : at) ? byte ^ 4 : byte));
