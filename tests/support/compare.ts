// Compares gitbale's output with git's.
import { expect } from "vitest";
import { archive } from "../../api/node.js";
import { decodeText } from "../../lib/text.js";
import { readZip, unpack } from "./unpack.js";

/** Fast on large buffers, and shows the entries where they differ. */
export function expectSameTar(ours, gits) {
  if (Buffer.from(ours).equals(gits)) return;
  const shown = (tar) => unpack(tar).map(({ path, kind, content }) => [path, kind, content.toString("latin1")]);
  expect(shown(ours)).toEqual(shown(gits));
  expect.fail(`the same files, but byte ${ours.findIndex((byte, at) => byte !== gits[at])} differs`);
}

/** Everything but the compressed bytes. A tree has no time of its own, so `ignoreTime` leaves that out. */
export function expectSameZip(ours, gits, { ignoreTime = false } = {}) {
  const shown = (bytes) => {
    const { comment, entries } = readZip(bytes);
    const timeless = ignoreTime && { time: 0, extra: "" };
    return {
      comment,
      entries: entries.map(({ path, content, fields }) => [
        path,
        content.toString("latin1"),
        { ...fields, ...timeless },
      ]),
    };
  };
  expect(shown(ours)).toEqual(shown(gits));
}

/** The command, with the same arguments as git, in both formats. */
export function expectSameArchives(place, ...args) {
  expectSameTar(place.bale("archive", "--format=tar", ...args), place.git("archive", "--format=tar", ...args));
  expectSameZip(place.bale("archive", "--format=zip", ...args), place.git("archive", "--format=zip", ...args));
}

export function expectSameOutput(place, ...args) {
  expect(decodeText(place.bale(...args)), args.join(" ")).toBe(decodeText(place.git(...args)));
}

/** The library's archive, with the warnings that it gave. */
export async function archiveOf(place, options = {}, make = archive) {
  const warnings = [];
  const result = await make(await place.open({ onWarning: (warning) => warnings.push(warning) }), options);
  return { bytes: await result.bytes(), summary: await result.summary, warnings };
}
