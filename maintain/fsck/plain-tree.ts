// A history holds millions of tree entries, and nearly all are in order. This proves that from the bytes, without making
// a text or an object of any. A tree that it does not vouch for is parsed, which says what is wrong.
import { SPACE } from "../../lib/bytes.js";
import { Mode } from "../../lib/file-mode.js";
import { whyUnsafe } from "../../lib/fs/safe-names.js";
import { decodeText } from "../../lib/text.js";

const MODES: readonly number[] = [Mode.file, Mode.tree, Mode.executable, Mode.symlink, Mode.gitlink];
const [DOT, SLASH, ZERO] = [0x2e, 0x2f, 0x30];
/** By byte: those that no unsafe name is made of alone, if it does not start with a dot. */
const HARMLESS = Uint8Array.from({ length: 256 }, (_, byte) => Number(/[\w .+,=@-]/.test(String.fromCharCode(byte))));

/** Whether the tree has no flaw. `onEntry` hears of each entry's mode, and of where its id starts. */
export function isPlainTree(tree: Uint8Array, idSize: number, onEntry: (mode: number, idAt: number) => void): boolean {
  const names: number[] = [];
  let wasFolder = false;
  for (let at = 0; at < tree.length; at += idSize) {
    if (tree[at] === ZERO) return false;
    let mode = 0;
    for (; tree[at] >> 3 === ZERO >> 3; at++) mode = mode * 8 + tree[at] - ZERO;
    if (tree[at++] !== SPACE || !MODES.includes(mode)) return false;

    const name = at;
    while (HARMLESS[tree[at]]) at++;
    if (at === name || tree[at] !== 0 || tree[name] === DOT) {
      at = tree.indexOf(0, at);
      if (at < 0 || whyUnsafe(decodeText(tree.subarray(name, at)))) return false;
    }
    if (++at + idSize > tree.length || isZero(tree, at, idSize)) return false;

    const isFolder = mode === Mode.tree;
    if (names.length > 0 && !comesBefore(tree, names[names.length - 1], wasFolder, name, isFolder)) return false;
    if (isFolder && hasFileNamed(tree, names, name)) return false;
    names.push(name);
    wasFolder = isFolder;
    onEntry(mode, at);
  }
  return true;
}

function isZero(bytes: Uint8Array, at: number, length: number): boolean {
  for (let i = 0; i < length; i++) if (bytes[at + i] !== 0) return false;
  return true;
}

/** Names are given by where they start, and end at a zero. */
function commonLength(tree: Uint8Array, a: number, b: number): number {
  let length = 0;
  while (tree[a + length] === tree[b + length] && tree[a + length] !== 0) length++;
  return length;
}

function comesBefore(tree: Uint8Array, a: number, isFolderA: boolean, b: number, isFolderB: boolean): boolean {
  const length = commonLength(tree, a, b);
  return (tree[a + length] || (isFolderA ? SLASH : 0)) < (tree[b + length] || (isFolderB ? SLASH : 0));
}

/** In git's order, "a.c" stands between the file "a" and the folder "a". */
function hasFileNamed(tree: Uint8Array, earlier: readonly number[], folder: number): boolean {
  for (let n = earlier.length - 1; n >= 0; n--) {
    const length = commonLength(tree, earlier[n], folder);
    if (tree[folder + length] !== 0) return false;
    if (tree[earlier[n] + length] === 0) return true;
  }
  return false;
}
