import { GitError } from "../lib/errors.js";
import { type FileSystem, readChunks } from "../lib/fs/file-system.js";
import type { Piece } from "../odb/backend.js";
import { type Content, STREAM_ABOVE } from "../odb/content.js";

/** How often a small file is read again while its size keeps changing. */
const ATTEMPTS = 3;

/** A file that others may be writing to. `undefined` if it is gone. No handle stays open between uses. */
export async function fileContent(
  fs: FileSystem,
  path: string,
  options?: { noFollow?: boolean },
): Promise<Content | undefined> {
  for (let attempt = 1; ; attempt++) {
    const file = await fs.open(path, options);
    if (!file) return undefined;
    try {
      const { size } = file.stat;
      if (size > STREAM_ABOVE) return { size, pieces: (): AsyncIterable<Piece> => filePieces(fs, path, size, options) };
      const data = await file.read(0, size + 1);
      if (data.length === size || attempt === ATTEMPTS) return { data };
    } finally {
      await file.close();
    }
  }
}

/** The size is promised before the first piece. So a file that grows gives its start, and one that shrinks fails. */
async function* filePieces(
  fs: FileSystem,
  path: string,
  size: number,
  options?: { noFollow?: boolean },
): AsyncGenerator<Piece> {
  const file = await fs.open(path, options);
  let left = size;
  try {
    for await (const data of file ? readChunks(file, 0, size) : []) {
      left -= data.length;
      yield { data };
    }
  } finally {
    await file?.close();
  }
  if (left > 0) throw new GitError("FILE_CHANGED", `${path} shrank or vanished while it was read; try again`);
}
