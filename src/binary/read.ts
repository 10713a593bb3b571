import { ignoringSystemErrors } from "../system/errors.ts";
import { Bytes, damaged } from "./bytes.ts";
import { OBJECT_FORMATS } from "./formats.ts";
import type { Binary } from "./model.ts";

const MEMBER_HEADER = 60;

/** The headers of a program, library or object. For an archive, those of its first object. Undefined for other files. */
export function readBinary(path: string): Binary | undefined {
  return readBinaries(path, 1)[0];
}

/** The same, for a file that may be anything. One that is damaged or cannot be read gives undefined too. */
export function tryReadBinary(path: string): Binary | undefined {
  return tryReadBinaries(path, 1)[0];
}

/** As `tryReadBinary`, with one entry for each object of an archive, up to `limit`. */
export function tryReadBinaries(path: string, limit = Number.POSITIVE_INFINITY): Binary[] {
  return ignoringSystemErrors(() => readBinaries(path, limit)) ?? [];
}

function readBinaries(path: string, limit: number): Binary[] {
  return Bytes.with(path, (bytes) =>
    bytes.readUpTo(0, 8).toString("latin1") === "!<arch>\n"
      ? readMembers(bytes, limit)
      : [readObject(bytes) ?? []].flat(),
  );
}

function readObject(bytes: Bytes): Binary | undefined {
  const start = bytes.readUpTo(0, 8);
  for (const format of Object.values(OBJECT_FORMATS)) {
    const binary = format.read?.(bytes, start);
    if (binary) return binary;
  }
  return undefined;
}

function readMembers(archive: Bytes, limit: number): Binary[] {
  const members: Binary[] = [];
  for (let offset = 8; offset + MEMBER_HEADER <= archive.size && members.length < limit; ) {
    const header = archive.read(offset, MEMBER_HEADER).toString("latin1");
    const size = Number(/^\d+/.exec(header.slice(48, 58))?.[0]);
    if (Number.isNaN(size)) throw damaged(archive.path);
    const isIndex = /^\/(?!\d)/.test(header);
    // In BSD's format, a member's data starts with its name.
    const nameSize = Number(/^#1\/(\d+)/.exec(header)?.[1] ?? 0);
    const binary = isIndex ? undefined : readObject(archive.part(offset + MEMBER_HEADER + nameSize, size - nameSize));
    if (binary) members.push(binary);
    offset += MEMBER_HEADER + size + (size % 2);
  }
  return members;
}
