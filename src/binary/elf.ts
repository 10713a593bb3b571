import { type Bytes, stringAt } from "./bytes.ts";
import type { Binary, ObjectFormat, VersionedImport } from "./model.ts";

const MAGIC = "\x7fELF";
const MACHINES: Record<number, string> = {
  3: "i386",
  21: "ppc64el",
  22: "s390x",
  40: "armhf",
  62: "x86_64",
  183: "arm64",
  243: "riscv64",
};

const PT_INTERP = 3;
const [SHT_DYNAMIC, SHT_DYNSYM, SHT_VERNEED, SHT_VERSYM] = [6, 11, 0x6ffffffe, 0x6fffffff];
const SHT_VERDEF = 0x6ffffffd;
const [DT_NEEDED, DT_RPATH, DT_RUNPATH] = [1, 15, 29];

/** Integer readers for one word size and byte order. */
interface IntegerReaders {
  wordSize: 4 | 8;
  u16(buffer: Buffer, offset: number): number;
  u32(buffer: Buffer, offset: number): number;
  word(buffer: Buffer, offset: number): number;
}

interface Section {
  nameOffset: number;
  type: number;
  link: number;
  offset: number;
  content(): Buffer;
}

function layoutOf(header: Buffer): IntegerReaders {
  const [wide, little] = [header[4] === 2, header[5] === 1];
  const u32 = (buffer: Buffer, at: number): number => (little ? buffer.readUInt32LE(at) : buffer.readUInt32BE(at));
  const u64 = (buffer: Buffer, at: number): number =>
    Number(little ? buffer.readBigUInt64LE(at) : buffer.readBigUInt64BE(at));
  return {
    wordSize: wide ? 8 : 4,
    u16: (buffer, at) => (little ? buffer.readUInt16LE(at) : buffer.readUInt16BE(at)),
    u32,
    word: wide ? u64 : u32,
  };
}

function rows(table: Buffer, rowSize: number): Buffer[] {
  const count = rowSize === 0 ? 0 : Math.floor(table.length / rowSize);
  return Array.from({ length: count }, (_, index) => table.subarray(index * rowSize, (index + 1) * rowSize));
}

function readElf(bytes: Bytes): Binary {
  const header = bytes.readUpTo(0, 64);
  const layout = layoutOf(header);
  const { u16, u32, word, wordSize } = layout;
  const headerTable = (offsetField: number, sizeField: number): Buffer[] => {
    const rowSize = u16(header, sizeField);
    return rows(bytes.read(word(header, offsetField), rowSize * u16(header, sizeField + 2)), rowSize);
  };
  const interpreter = headerTable(24 + wordSize, 30 + 3 * wordSize).find((row) => u32(row, 0) === PT_INTERP);
  const sections = headerTable(24 + 2 * wordSize, 34 + 3 * wordSize).map(
    (row): Section => ({
      nameOffset: u32(row, 0),
      type: u32(row, 4),
      link: u32(row, 8 + 4 * wordSize),
      offset: word(row, 8 + 2 * wordSize),
      content: () => bytes.read(word(row, 8 + 2 * wordSize), word(row, 8 + 3 * wordSize)),
    }),
  );
  const dynamic = sections.find((section) => section.type === SHT_DYNAMIC);
  const strings = (dynamic && sections[dynamic.link]?.content()) ?? Buffer.alloc(0);
  const entries = dynamic ? rows(dynamic.content(), 2 * wordSize) : [];
  const tagged = (...tags: number[]): string[] =>
    entries.filter((row) => tags.includes(word(row, 0))).map((row) => stringAt(strings, word(row, wordSize)));
  const runpathAt = entries.findIndex((row) => word(row, 0) === DT_RUNPATH);
  const names = sections[u16(header, 38 + 3 * wordSize)]?.content() ?? Buffer.alloc(0);
  const named = (name: string): Section | undefined =>
    sections.find(({ nameOffset }) => stringAt(names, nameOffset) === name);
  const loader = interpreter && stringAt(bytes.read(word(interpreter, wordSize), word(interpreter, 4 * wordSize)), 0);
  const needed = tagged(DT_NEEDED);
  return {
    format: "elf",
    machine: u16(header, 18),
    // glibc's start-up code leaves this note, in static programs too.
    libc: libcNamedIn([loader ?? "", ...needed]) ?? (named(".note.ABI-tag") && "glibc"),
    compilers: named(".comment")?.content().toString("latin1").split("\0").filter(Boolean),
    loader,
    needed,
    searchPath: tagged(DT_RPATH, DT_RUNPATH).flatMap((path) => path.split(":")),
    runpathTagOffset: dynamic && runpathAt >= 0 ? dynamic.offset + runpathAt * 2 * wordSize : undefined,
    definedVersions: definedVersions(sections, strings, layout),
    versionedImports: versionedImports(sections, strings, layout),
  };
}

function libcNamedIn(files: readonly string[]): Binary["libc"] {
  if (files.some((file) => /\/ld-linux|\/ld64\.so|^libc\.so\.6/.test(file))) return "glibc";
  return files.some((file) => /\/ld-musl-|^libc\.(?:so$|musl-)/.test(file)) ? "musl" : undefined;
}

function versionedImports(sections: Section[], strings: Buffer, layout: IntegerReaders): VersionedImport[] {
  const [needs, indexes, symbols] = [SHT_VERNEED, SHT_VERSYM, SHT_DYNSYM].map((type) =>
    sections.find((section) => section.type === type),
  );
  if (!needs || !indexes || !symbols) return [];
  const versions = neededVersions(needs.content(), strings, layout);
  const indexTable = indexes.content();
  return rows(symbols.content(), layout.wordSize === 8 ? 24 : 16).flatMap((symbol, position) => {
    const version = versions.get(layout.u16(indexTable, position * 2) & 0x7fff);
    return version ? [{ symbol: stringAt(strings, layout.u32(symbol, 0)), version }] : [];
  });
}

/** The offsets of linked entries. Links only step forwards, so a damaged table ends in a range error, not a loop. */
function chain(table: Buffer, first: number, linkField: number, { u32 }: IntegerReaders): number[] {
  const offsets = [first];
  for (let at = first; u32(table, at + linkField) !== 0; ) {
    at += u32(table, at + linkField);
    offsets.push(at);
  }
  return offsets;
}

function neededVersions(table: Buffer, strings: Buffer, layout: IntegerReaders): Map<number, string> {
  const { u16, u32 } = layout;
  const needs: number[] = [];
  for (const library of chain(table, 0, 12, layout)) {
    for (const need of chain(table, library + u32(table, library + 8), 12, layout)) needs.push(need);
    if (needs.length > table.length / 16) throw new RangeError("libraries share their entries");
  }
  return new Map(needs.map((need) => [u16(table, need + 6), stringAt(strings, u32(table, need + 8))]));
}

function definedVersions(sections: Section[], strings: Buffer, layout: IntegerReaders): string[] {
  const table = sections.find((section) => section.type === SHT_VERDEF)?.content();
  if (!table) return [];
  return chain(table, 0, 16, layout).map((at) => stringAt(strings, layout.u32(table, at + layout.u32(table, at + 12))));
}

/** Matches the magic, the byte order and `e_machine`, in either byte order. */
function signatureOf(machine: number): number[][] {
  const skipped = Array<number>(12).fill(0);
  const header = (order: number, code: number[]): number[] => [...Buffer.from(MAGIC), 0, order, ...skipped, ...code];
  const [low, high] = [machine & 0xff, machine >> 8];
  return [[0xff, 0xff, 0xff, 0xff, 0, 0xff, ...skipped, 0xff, 0xff], header(1, [low, high]), header(2, [high, low])];
}

export const elf: ObjectFormat = {
  read: (bytes, start) => (start.toString("latin1").startsWith(MAGIC) ? readElf(bytes) : undefined),
  describeMachine: (machine) => `${MACHINES[machine] ?? `machine ${machine}`} (ELF)`,
  programSignature: (machine) => (machine === undefined ? undefined : signatureOf(machine)),
  isNativeToLinux: true,
  sharedLibraryFile: "lib%.so",
  libraryFiles: ["lib%.so", "lib%.a"],
  sharedLinkSuffix: ".so",
  libraryNameRecord: "soname",
  needsPic: true,
  undefinedSymbols: "allowed",
  programExports: "dynamic-table",
  staticExcludesShared: true,
  cxxSupportLibraries: ["m"],
  sharedLibraryFolder: "lib",
  libraryPath: { variable: "LD_LIBRARY_PATH", separator: ":" },
  rpathOrigin: "$ORIGIN",
  hasRunpath: true,
  listsNeededFiles: true,
  lldName: "ld.lld",
  hasLinkDepfile: true,
  hasSymbolVersions: true,
  hasBuildIds: true,
};
