// Reads archives with code that shares nothing with gitbale's writers or with `verify`.
import { chmodSync, mkdirSync, symlinkSync } from "node:fs";
import { crc32, gunzipSync, inflateRawSync } from "node:zlib";
import { decodeText } from "../../lib/text.js";

/** From the central directory: `{ comment, entries }`, each entry with its content and every field that git sets. */
export function readZip(bytes) {
  const zip = Buffer.from(bytes.buffer, bytes.byteOffset, bytes.length);
  const end = zip.lastIndexOf("PK\x05\x06");
  const entries = [];
  for (let at = zip.readUInt32LE(end + 16); zip.readUInt32LE(at) === 0x02014b50; ) {
    const [nameLength, extraLength, local] = [
      zip.readUInt16LE(at + 28),
      zip.readUInt16LE(at + 30),
      zip.readUInt32LE(at + 42),
    ];
    const start = local + 30 + zip.readUInt16LE(local + 26) + zip.readUInt16LE(local + 28);
    const stored = zip.subarray(start, start + zip.readUInt32LE(at + 20));
    const method = zip.readUInt16LE(at + 10);
    const content = method === 8 ? inflateRawSync(stored) : stored;
    const path = decodeText(zip.subarray(at + 46, at + 46 + nameLength));
    if (crc32(content) !== zip.readUInt32LE(at + 16)) throw new Error(`${path} has the wrong CRC`);
    const mode = zip.readUInt16LE(at + 40);
    entries.push({
      path,
      kind: path.endsWith("/") ? "folder" : mode >> 12 === 0o12 ? "link" : mode & 0o100 ? "executable" : "file",
      content,
      stored,
      method,
      hasDescriptor: (zip.readUInt16LE(local + 6) & 8) !== 0,
      fields: {
        utf8: zip[at + 9] & 8,
        system: zip[at + 5],
        time: zip.readUInt32LE(at + 12),
        isText: zip.readUInt16LE(at + 36),
        attributes: zip.readUInt32LE(at + 38),
        extra: zip.toString("hex", at + 46 + nameLength, at + 46 + nameLength + extraLength),
      },
    });
    at += 46 + nameLength + extraLength;
  }
  return { entries, comment: zip.toString("latin1", end + 22) };
}

/** Entries as `{ path, kind, content }`, of a ZIP, a tar or a tar.gz. */
export function unpack(bytes) {
  const data = Buffer.from(bytes);
  if (data.readUInt16BE(0) === 0x504b && data[2] < 8)
    return readZip(data).entries.map(({ path, kind, content }) => ({ path, kind, content }));
  const tar = data.readUInt16BE(0) === 0x1f8b ? gunzipSync(data) : data;
  const entries = [];
  let pax = {};
  for (let at = 0; tar[at] !== 0; ) {
    const field = (start, length) => decodeText(tar.subarray(at + start, at + start + length)).replace(/\0.*/s, "");
    const [type, size] = [field(156, 1), Number.parseInt(field(124, 12), 8)];
    const content = tar.subarray(at + 512, at + 512 + size);
    if (type === "x")
      pax = Object.fromEntries(
        Array.from(decodeText(content).matchAll(/^\d+ (\w+)=(.*)$/gm), (match) => match.slice(1)),
      );
    else if (type === "L") pax = { path: field(512, size) };
    else if (type !== "g") {
      entries.push({
        path: pax.path ?? [field(345, 155), field(0, 100)].filter(Boolean).join("/"),
        kind: { 5: "folder", 2: "link" }[type] ?? (Number.parseInt(field(100, 8), 8) & 0o100 ? "executable" : "file"),
        content: type === "2" ? Buffer.from(pax.linkpath ?? field(157, 100)) : content,
      });
      pax = {};
    }
    at += 512 + Math.ceil(size / 512) * 512;
  }
  return entries;
}

/** Writes entries of `unpack` into a place, so that setting up a test needs no tar. */
export function extract(place, entries) {
  for (const { path, kind, content } of entries) {
    if (kind === "folder") mkdirSync(place.file(path), { recursive: true });
    else if (kind === "link") symlinkSync(content, place.file(path));
    else place.write({ [path]: content });
    if (kind === "executable") chmodSync(place.file(path), 0o755);
  }
  return place;
}

/** `{ path: text }` for all but the folders. */
export function filesOf(bytes) {
  const files = unpack(bytes).filter(({ kind }) => kind !== "folder");
  return Object.fromEntries(files.map(({ path, content }) => [path, decodeText(content)]));
}
