import { asBuildError } from "../system/errors.ts";
import { Bytes, damaged } from "./bytes.ts";
import { readElf } from "./elf.ts";
import { type Binary, isKnownMachine } from "./model.ts";
import { readPe } from "./pe.ts";
import { readWasm } from "./wasm.ts";

const MEMBER_HEADER = 60;

/** The headers of a program, library or object. An archive answers for its first object. Nothing for other files. */
export function readBinary(path: string): Binary | undefined {
  return readBinaries(path, 1)[0];
}

/** The same, for a file that may be anything. One that is damaged or cannot be read gives undefined too. */
export function tryReadBinary(path: string): Binary | undefined {
  try {
    return readBinary(path);
  } catch (error) {
    if (asBuildError(error)) return undefined;
    throw error;
  }
}

/** As `readBinary`, with one entry for each object of an archive, up to `limit`. */
export function readBinaries(path: string, limit = Number.POSITIVE_INFINITY): Binary[] {
  return Bytes.with(path, (bytes) =>
    bytes.readUpTo(0, 8).toString("latin1") === "!<arch>\n"
      ? readMembers(bytes, limit)
      : [readObject(bytes) ?? []].flat(),
  );
}

function readObject(bytes: Bytes): Binary | undefined {
  const start = bytes.readUpTo(0, 8);
  const magic = start.toString("latin1");
  if (magic.startsWith("\x7fELF")) return readElf(bytes);
  if (magic.startsWith("\0asm")) return readWasm(bytes);
  if (magic.startsWith("MZ")) return readPe(bytes);
  if (start.length < 8) return undefined;
  // A COFF object has no magic but its machine code; an import stub has that code after a marker.
  const machine = start.readUInt16LE(magic.startsWith("\0\0\xff\xff") ? 6 : 0);
  if (!isKnownMachine("pe", machine)) return undefined;
  return { format: "pe", machine, needed: [], searchPath: [], versionedImports: [] };
}

function readMembers(archive: Bytes, limit: number): Binary[] {
  const members: Binary[] = [];
  for (let offset = 8; offset + MEMBER_HEADER <= archive.size && members.length < limit; ) {
    const header = archive.read(offset, MEMBER_HEADER).toString("latin1");
    const size = Number(/^\d+/.exec(header.slice(48, 58))?.[0]);
    if (Number.isNaN(size)) throw damaged(archive.path);
    const isIndex = /^\/(?!\d)/.test(header);
    const binary = isIndex ? undefined : readObject(archive.part(offset + MEMBER_HEADER, size));
    if (binary) members.push(binary);
    offset += MEMBER_HEADER + size + (size % 2);
  }
  return members;
}
