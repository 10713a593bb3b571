import { inflateRawSync } from "node:zlib";
import { errorMessage } from "../../system/errors.ts";
import { ArchiveError, damaged, ExpansionLimit } from "../unpack/member.ts";
import { partOf, withinBounds } from "./bounds.ts";
import { decodeLzx } from "./lzx.ts";

const [HAS_PREVIOUS, HAS_NEXT, HAS_RESERVE] = [1, 2, 4];
const [STORED, MSZIP, LZX] = [0, 1, 3];
const BLOCK_BYTES = 32768;

interface CabinetEntry {
  name: string;
  offset: number;
  size: number;
}

/** A run of files that is compressed as one. */
interface CabinetFolder {
  start: number;
  blockCount: number;
  method: number;
  entries: CabinetEntry[];
}

interface Block {
  data: Buffer;
  size: number;
}

function afterText(file: Buffer, start: number): number {
  const end = file.indexOf(0, start);
  if (end < 0) throw damaged("a name with no end");
  return end + 1;
}

function readIndex(file: Buffer): { folders: CabinetFolder[]; blockReserve: number } {
  if (file.toString("latin1", 0, 4) !== "MSCF") throw damaged("no cabinet's header");
  const flags = file.readUInt16LE(30);
  const hasReserve = (flags & HAS_RESERVE) !== 0;
  const [folderReserve, blockReserve] = hasReserve ? [file.readUInt8(38), file.readUInt8(39)] : [0, 0];
  let at = hasReserve ? 40 + file.readUInt16LE(36) : 36;
  // A neighbour's name, and its disk's.
  for (const neighbour of [HAS_PREVIOUS, HAS_NEXT]) if (flags & neighbour) at = afterText(file, afterText(file, at));
  const folders = Array.from({ length: file.readUInt16LE(26) }, (_, index): CabinetFolder => {
    const row = partOf(file, at + index * (8 + folderReserve), 8);
    return { start: row.readUInt32LE(0), blockCount: row.readUInt16LE(4), method: row.readUInt16LE(6), entries: [] };
  });
  at = file.readUInt32LE(16);
  for (let left = file.readUInt16LE(28); left > 0; left--) {
    const end = afterText(file, at + 16);
    const name = file.toString("utf8", at + 16, end - 1);
    const folder = folders[file.readUInt16LE(at + 8)];
    if (!folder) throw new ArchiveError(`its member ${JSON.stringify(name)} lies partly in another cabinet`);
    folder.entries.push({ name, size: file.readUInt32LE(at), offset: file.readUInt32LE(at + 4) });
    at = end;
  }
  return { folders, blockReserve };
}

function blocksOf(file: Buffer, { start, blockCount }: CabinetFolder, reserve: number): Block[] {
  let at = start;
  return Array.from({ length: blockCount }, () => {
    const block = { data: partOf(file, at + 8 + reserve, file.readUInt16LE(at + 4)), size: file.readUInt16LE(at + 6) };
    at += 8 + reserve + block.data.length;
    return block;
  });
}

/** Each block is a deflate stream that may refer to the blocks before it. */
function decodeMszip(blocks: readonly Block[], total: number): Buffer {
  const output = Buffer.alloc(total);
  let at = 0;
  for (const { data, size } of blocks) {
    const history = at > 0 ? { dictionary: output.subarray(Math.max(0, at - BLOCK_BYTES), at) } : {};
    let plain: Buffer;
    try {
      plain = inflateRawSync(data.subarray(2), { ...history, maxOutputLength: 2 * BLOCK_BYTES });
    } catch (error) {
      throw damaged(errorMessage(error));
    }
    if (data.toString("latin1", 0, 2) !== "CK" || plain.length !== size) throw damaged("a wrong MSZIP block");
    at += plain.copy(output, at);
  }
  return output;
}

function decode(blocks: readonly Block[], method: number, limit: ExpansionLimit): Buffer {
  const total = blocks.reduce((sum, { size }) => sum + size, 0);
  limit.countBytes(blocks.reduce((sum, { data, size }) => sum + Math.max(size, data.length), 0));
  const joined = (): Buffer => Buffer.concat(blocks.map(({ data }) => data));
  const kind = method & 15;
  if (kind === STORED) return joined();
  if (kind === MSZIP) return decodeMszip(blocks, total);
  if (kind === LZX) return decodeLzx(joined(), (method >> 8) & 31, total);
  throw new ArchiveError(`its compression method ${kind} is none of stored, MSZIP and LZX`);
}

/** The wanted members of a cabinet. Each folder is decoded once, and only if it holds one of them. */
export function* cabinetMembers(file: Buffer, isWanted: (name: string) => boolean): Generator<[string, Buffer]> {
  const { folders, blockReserve } = withinBounds(() => readIndex(file));
  const [decoded, written] = [new ExpansionLimit(file.length), new ExpansionLimit(file.length)];
  for (const folder of folders) {
    const wanted = folder.entries.filter(({ name }) => isWanted(name));
    if (wanted.length === 0) continue;
    const content = withinBounds(() => decode(blocksOf(file, folder, blockReserve), folder.method, decoded));
    for (const { name, offset, size } of wanted) {
      const member = partOf(content, offset, size);
      written.countMember(size);
      yield [name, member];
    }
  }
}
