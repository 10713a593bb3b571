import { damaged } from "../unpack/member.ts";
import { partOf } from "./bounds.ts";

const MAGIC = "d0cf11e0a1b11ae1";
/** Sector numbers from here up are marks, such as the end of a chain. */
const FIRST_MARK = 0xfffffffa;
const ENTRY_BYTES = 128;
const MINI_SECTOR_BYTES = 64;
const STREAM = 2;

function numbersIn(bytes: Buffer): number[] {
  return Array.from({ length: bytes.length >> 2 }, (_, index) => bytes.readUInt32LE(index * 4));
}

function chainFrom(start: number, next: (sector: number) => number | undefined): number[] {
  const chain = new Set<number>();
  for (let sector: number | undefined = start; sector === undefined || sector < FIRST_MARK; sector = next(sector)) {
    if (sector === undefined || chain.has(sector)) throw damaged("a broken chain of sectors");
    chain.add(sector);
  }
  return [...chain];
}

/** The entries of the root storage, which form a tree of siblings. */
function childrenOf(root: Buffer, directory: Buffer): Buffer[] {
  const found = new Map<number, Buffer>();
  const pending = [root.readUInt32LE(76)];
  for (let id = pending.pop(); id !== undefined; id = pending.pop()) {
    if (id >= FIRST_MARK || found.has(id)) continue;
    const entry = partOf(directory, id * ENTRY_BYTES, ENTRY_BYTES);
    found.set(id, entry);
    pending.push(entry.readUInt32LE(68), entry.readUInt32LE(72));
  }
  return [...found.values()];
}

/** The top-level streams of a compound file, the container of an MSI database. Each is read when asked for. */
export function compoundStreams(file: Buffer): Map<string, () => Buffer> {
  const shift = file.toString("hex", 0, 8) === MAGIC ? file.readUInt16LE(30) : 0;
  if (shift !== 9 && shift !== 12) throw damaged("no compound file's header");
  const size = 1 << shift;
  // The last sector need not be whole.
  const sectorAt = (sector: number): Buffer => file.subarray((sector + 1) * size, (sector + 2) * size);
  const moreIndexes = chainFrom(file.readUInt32LE(68), (sector) => sectorAt(sector).readUInt32LE(size - 4));
  const tableSectors = [partOf(file, 76, 436), ...moreIndexes.map((sector) => sectorAt(sector).subarray(0, -4))]
    .flatMap(numbersIn)
    .filter((sector) => sector < FIRST_MARK);
  if (tableSectors.length * size > file.length) throw damaged("too many sectors");
  const table = tableSectors.flatMap((sector) => numbersIn(sectorAt(sector)));
  const read = (start: number): Buffer => Buffer.concat(chainFrom(start, (sector) => table[sector]).map(sectorAt));

  const directory = read(file.readUInt32LE(48));
  const root = partOf(directory, 0, ENTRY_BYTES);
  const miniTable = numbersIn(read(file.readUInt32LE(60)));
  const miniStream = miniTable.length > 0 ? read(root.readUInt32LE(116)) : Buffer.alloc(0);
  const readMini = (start: number): Buffer =>
    Buffer.concat(
      chainFrom(start, (sector) => miniTable[sector]).map((sector) =>
        miniStream.subarray(sector * MINI_SECTOR_BYTES, (sector + 1) * MINI_SECTOR_BYTES),
      ),
    );
  const contentOf = (entry: Buffer): Buffer => {
    const length = entry.readUInt32LE(120);
    if (length === 0) return Buffer.alloc(0);
    return partOf((length < file.readUInt32LE(56) ? readMini : read)(entry.readUInt32LE(116)), 0, length);
  };
  const streams = childrenOf(root, directory).filter((entry) => entry[66] === STREAM);
  return new Map(
    streams.map((entry) => [entry.toString("utf16le", 0, entry.readUInt16LE(64) - 2), () => contentOf(entry)]),
  );
}
