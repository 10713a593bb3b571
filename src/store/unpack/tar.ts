import type { Header } from "tar";
import { errorMessage } from "../../system/errors.ts";
import { ByteReader } from "./byte-reader.ts";
import { ArchiveError, type ArchiveMember, damaged, type ExpansionLimit } from "./member.ts";

const BLOCK = 512;
const MAX_EXTENSION_SIZE = 1 << 20;

const KINDS: Record<string, ArchiveMember["kind"]> = {
  File: "file",
  OldFile: "file",
  ContiguousFile: "file",
  Directory: "folder",
  GNUDumpDir: "folder",
  SymbolicLink: "symlink",
  Link: "hardlink",
};

/** What an extension header says about the member that follows it. */
interface Extension {
  path?: string | undefined;
  linkpath?: string | undefined;
  size?: number | undefined;
  mtime?: Date | undefined;
}

export type TarLibrary = typeof import("tar");

function paxExtension(text: string, tar: TarLibrary): Extension {
  if (/^\d+ GNU\.sparse\./m.test(text)) throw new ArchiveError("it holds a sparse file, which is not supported");
  const { path, linkpath, size, mtime } = tar.Pax.parse(text);
  return Object.fromEntries(Object.entries({ path, linkpath, size, mtime }).filter(([, value]) => value !== undefined));
}

const beforeNul = (text: string): string => text.split("\0", 1)[0] ?? "";

const EXTENSIONS: Record<string, (text: string, tar: TarLibrary) => Extension> = {
  ExtendedHeader: paxExtension,
  OldExtendedHeader: paxExtension,
  GlobalExtendedHeader: () => ({}),
  NextFileHasLongPath: (text) => ({ path: beforeNul(text) }),
  NextFileHasLongLinkpath: (text) => ({ linkpath: beforeNul(text) }),
};

function decodeHeader(block: Buffer, { path }: Extension, isFirst: boolean, tar: TarLibrary): Header {
  let problem = "a wrong checksum";
  try {
    // A long name cut to fit the header may end in a slash, and the file would then pass for an empty folder.
    const header = new tar.Header(block, 0, path === undefined ? undefined : { path });
    if (header.cksumValid || header.nullBlock) return header;
  } catch (error) {
    problem = errorMessage(error);
  }
  if (!isFirst) throw damaged(`${problem} in a tar header`);
  throw new ArchiveError("it is damaged, or is not a deb, tar or zip archive", { hint: "Check where it came from." });
}

/** Pulls members one at a time, so that no more is decompressed than the disk has taken. */
export async function* tarMembers(
  chunks: AsyncGenerator<Buffer>,
  limit: ExpansionLimit,
): AsyncGenerator<ArchiveMember> {
  const tar = await import("tar");
  const reader = new ByteReader(chunks);
  let extension: Extension = {};
  try {
    for (;;) {
      const header = decodeHeader(await reader.read(BLOCK), extension, reader.position === BLOCK, tar);
      if (header.nullBlock) break;
      const readExtension = EXTENSIONS[header.type];
      const size = (readExtension ? undefined : extension.size) ?? header.size ?? 0;
      if (!Number.isSafeInteger(size) || size < 0) throw damaged("a bad size in a tar header");
      limit.countMember(size);
      const start = reader.position;
      if (readExtension) {
        if (size > MAX_EXTENSION_SIZE) throw damaged("an oversized tar header");
        extension = { ...extension, ...readExtension((await reader.read(size)).toString(), tar) };
      } else {
        yield {
          kind: KINDS[header.type] ?? "special",
          path: String(extension.path ?? header.path ?? ""),
          mode: header.mode,
          modified: extension.mtime ?? header.mtime,
          linkTarget: String(extension.linkpath ?? header.linkpath ?? ""),
          content: () => reader.readUpTo(start + size),
        };
        extension = {};
      }
      await reader.skipTo(start + Math.ceil(size / BLOCK) * BLOCK);
    }
    // The compressor's checksum comes after the end of the archive.
    for await (const padding of chunks) limit.countBytes(padding.length);
  } finally {
    await chunks.return(undefined).catch(() => {});
  }
}
