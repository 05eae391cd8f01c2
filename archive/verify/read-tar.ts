// Reads ustar, pax, GNU and V7 tars.
import { Mode } from "../../lib/file-mode.js";
import { whyUnsafe } from "../../lib/fs/safe-names.js";
import { encodeText } from "../../lib/text.js";
import { BLOCK_SIZE } from "../writers/tar.js";
import { KIND_BITS, type Listing, type Member, type ReadContext, SET_ID_BITS } from "./listing.js";
import { Extensions, isExtension } from "./tar-extensions.js";
import { isZero, isZeroBlock, parseTarHeader, type TarHeader, Type } from "./tar-header.js";

/** Of the extended headers before one entry, which are held whole. */
const LARGEST_METADATA = 2 ** 20;

export async function readTar(context: ReadContext): Promise<Listing> {
  const { reader, budget } = context;
  const listing: Listing = { members: [], comment: "", problems: [] };
  const { members, problems } = listing;
  const byPath = new Map<string, Member>();
  let extensions = new Extensions(reader, listing);
  let label: string | undefined;
  for (let block = await reader.read(BLOCK_SIZE); !isZeroBlock(block); block = await reader.read(BLOCK_SIZE)) {
    const header = parseTarHeader(block, reader);
    if (isExtension(header.type)) {
      await readExtension(context, header, extensions);
    } else if (reader.position === BLOCK_SIZE && isLabel(header)) {
      label = header.path;
    } else {
      const member = await readMember(context, { header, overrides: extensions.overrides }, byPath, listing);
      budget.spend(1, member.path.length);
      members.push(member);
      byPath.set(member.path, member);
      extensions = new Extensions(reader, listing);
    }
  }
  if (extensions.awaitsEntry) problems.push("the tar ends with an extended header that has no entry");
  if (members.some(({ path }) => path.replace(/^(?:\.?\/)+/, "").split("/")[0] === label))
    problems.push(`${label} is both an entry and the volume label`);
  if (!(await reader.restIsZero())) problems.push("other data follows the end of the tar");
  return listing;
}

/** Python makes an empty file of a label, so one that could be more than that counts as an entry. */
function isLabel({ type, size, mode, path }: TarHeader): boolean {
  return type === Type.volumeLabel && size === 0 && !(mode & (SET_ID_BITS | 0o111)) && !whyUnsafe(path);
}

async function readExtension(context: ReadContext, { type, size }: TarHeader, extensions: Extensions): Promise<void> {
  const { reader, budget } = context;
  if (size > LARGEST_METADATA) reader.fail("a tar header's size is invalid");
  budget.spend(0, size);
  extensions.add(type, await reader.read(size));
  // Python reads on into the padding.
  if (!isZero(await reader.read(paddingOf(size)))) extensions.flag("the tar has data behind an extended header");
}

interface Described {
  readonly header: TarHeader;
  /** From the extended headers before it. */
  readonly overrides: ReadonlyMap<string, string>;
}

async function readMember(
  context: ReadContext,
  { header, overrides }: Described,
  earlier: ReadonlyMap<string, Member>,
  { problems, comment }: Listing,
): Promise<Member> {
  const { reader } = context;
  const entry = {
    ...header,
    path: overrides.get("path") ?? header.path,
    link: overrides.get("linkpath") ?? header.link,
    size: Number(overrides.get("size") ?? header.size),
  };
  const { path, link, size, type } = entry;
  const kind = kindOf(header);
  problems.push(...odditiesOf(entry, kind).map((oddity) => `${path} ${oddity}`));
  // Some unpackers settle from the header's own size whether a link or folder has data.
  if (kind !== Mode.file && header.size > size) problems.push(`${path} has two sizes`);
  const digest = await context.digest(path, reader.chunks(size), comment);
  await reader.read(paddingOf(size));
  if (kind === Mode.symlink)
    return { path, mode: kind, digest: await context.digest(path, [encodeText(link)], comment) };
  if (kind !== Mode.file && type !== Type.hardLink) return { path, mode: kind, digest };
  const mode = header.mode & 0o100 ? Mode.executable : Mode.file;
  if (kind === Mode.file) return { path, mode, digest };
  // Some unpackers give a hard link's own mode to both names.
  const target = earlier.get(link);
  return { path, mode: target?.mode === mode ? mode : 0, digest: target?.digest ?? "" };
}

/** One of `Mode`, or 0. The oldest tars mark a folder by a slash alone, which Python looks for in the header's own name. */
function kindOf({ type, path }: TarHeader): number {
  if (type === Type.folder || (type === Type.oldFile && path.endsWith("/"))) return Mode.tree;
  if (type === Type.file || type === Type.oldFile || type === Type.contiguousFile) return Mode.file;
  return type === Type.symlink ? Mode.symlink : 0;
}

function odditiesOf({ type, path, link, mode, size, hasStrayFields }: TarHeader, kind: number): string[] {
  const isHardLink = type === Type.hardLink;
  const isFile = kind === Mode.file || isHardLink;
  const kindInMode = mode & KIND_BITS;
  const oddities: string[] = [];
  if (hasStrayFields) oddities.push("has a second folder or a sparse map in its header");
  if (kind !== Mode.file && size > 0) oddities.push("has data, but is no plain file; a sparse one cannot be checked");
  if (isFile && mode & SET_ID_BITS) oddities.push("has the setuid or setgid bit");
  if (link && !isHardLink && kind !== Mode.symlink) oddities.push("has a link target, but is no link");
  if (kindInMode && kindInMode !== ((isFile ? Mode.file : kind) & KIND_BITS))
    oddities.push("has a second kind, in its mode");
  if (type === Type.oldFile && kind === Mode.tree && !path.endsWith("/")) oddities.push("is both a file and a folder");
  return oddities;
}

function paddingOf(size: number): number {
  return (BLOCK_SIZE - (size % BLOCK_SIZE)) % BLOCK_SIZE;
}
