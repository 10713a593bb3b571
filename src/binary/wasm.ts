import { type Bytes, damaged } from "./bytes.ts";
import { type Binary, type ObjectFormat, signatureOfMagic } from "./model.ts";

const MAGIC = "\0asm";
const IMPORT_SECTION = 2;

class Cursor {
  offset = 0;
  readonly #buffer: Buffer;

  constructor(buffer: Buffer) {
    this.#buffer = buffer;
  }

  byte(): number {
    return this.#buffer.readUInt8(this.offset++);
  }

  leb128(): number {
    let value = 0;
    for (let shift = 0; shift < 64; shift += 7) {
      const byte = this.byte();
      value += (byte & 0x7f) * 2 ** shift;
      if (byte < 0x80) return value;
    }
    throw new RangeError("endless number");
  }

  name(): string {
    const length = this.leb128();
    this.offset += length;
    return this.#buffer.toString("utf8", this.offset - length, this.offset);
  }

  skipLimits(): void {
    const hasMaximum = this.byte() & 1;
    this.leb128();
    if (hasMaximum) this.leb128();
  }
}

function importedModules(section: Cursor): string[] {
  const modules = new Set<string>();
  for (let left = section.leb128(); left > 0; left--) {
    modules.add(section.name());
    section.name();
    const kind = (["function", "table", "memory", "global", "tag"] as const)[section.byte()];
    if (kind === "table" || kind === "global" || kind === "tag") section.byte();
    if (kind === "table" || kind === "memory") section.skipLimits();
    else section.leb128();
  }
  return [...modules];
}

function readWasm(bytes: Bytes): Binary {
  let needed: string[] = [];
  for (let offset = 8; offset < bytes.size; ) {
    const header = new Cursor(bytes.readUpTo(offset, 6));
    const [id, size] = [header.byte(), header.leb128()];
    if (id === IMPORT_SECTION) needed = importedModules(new Cursor(bytes.read(offset + header.offset, size)));
    if (id >= IMPORT_SECTION) break;
    // No section is empty. A file that a crash filled with zeros would be read two bytes at a time.
    if (size === 0) throw damaged(bytes.path);
    offset += header.offset + size;
  }
  return { format: "wasm", machine: 0, needed, searchPath: [], versionedImports: [] };
}

export const wasm: ObjectFormat = {
  read: (bytes, start) => (start.toString("latin1").startsWith(MAGIC) ? readWasm(bytes) : undefined),
  describeMachine: () => "wasm32",
  programSignature: () => signatureOfMagic(MAGIC),
  sharedLibraryFile: "lib%.so",
  libraryFiles: ["lib%.a"],
  libraryNameRecord: "soname",
  undefinedSymbols: "refused",
  programExports: "visible-symbols",
  cxxSupportLibraries: ["c++abi"],
  sharedLibraryFolder: "lib",
  libraryPath: { variable: "LD_LIBRARY_PATH", separator: ":" },
  rpathOrigin: "$ORIGIN",
  lldName: "wasm-ld",
  unstrippedName: (path) => path.replace(/(?:\.wasm)?$/, ".debug.wasm"),
};
