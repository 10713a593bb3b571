import { IS_WINDOWS } from "../system/windows.ts";
import { type Bytes, damaged, stringAt } from "./bytes.ts";
import { type Binary, type ObjectFormat, signatureOfMagic } from "./model.ts";

const MAGIC = "MZ";
const MACHINES: Record<number, string> = { 332: "i386", 452: "armhf", 34404: "x86_64", 43620: "arm64" };

const PE32_PLUS = 0x20b;
const SECTION_SIZE = 40;
const IMPORT_SIZE = 20;
const MAX_IMPORTS = 4096;

function readPe(bytes: Bytes): Binary {
  const start = bytes.read(0x3c, 4).readUInt32LE(0);
  const header = bytes.read(start, 24);
  if (header.toString("latin1", 0, 4) !== "PE\0\0") throw damaged(bytes.path);
  const optional = bytes.read(start + 24, header.readUInt16LE(20));
  const sections = bytes.read(start + 24 + optional.length, header.readUInt16LE(6) * SECTION_SIZE);

  const fileOffset = (address: number): number => {
    for (let row = 0; row < sections.length; row += SECTION_SIZE) {
      const inside = address - sections.readUInt32LE(row + 12);
      if (inside >= 0 && inside < sections.readUInt32LE(row + 16)) return sections.readUInt32LE(row + 20) + inside;
    }
    throw damaged(bytes.path);
  };

  const needed: string[] = [];
  const importTable = optional.readUInt32LE(optional.readUInt16LE(0) === PE32_PLUS ? 120 : 104);
  while (importTable !== 0 && needed.length < MAX_IMPORTS) {
    const name = bytes.read(fileOffset(importTable) + needed.length * IMPORT_SIZE, IMPORT_SIZE).readUInt32LE(12);
    if (name === 0) break;
    needed.push(stringAt(bytes.readUpTo(fileOffset(name), 260), 0));
  }
  return { format: "pe", machine: header.readUInt16LE(4), needed, searchPath: [], versionedImports: [] };
}

/** A COFF object has no magic but its machine code. An import stub has that code after a marker. */
function readCoff(start: Buffer): Binary | undefined {
  if (start.length < 8) return undefined;
  const machine = start.readUInt16LE(start.readUInt32LE(0) === 0xffff0000 ? 6 : 0);
  return machine in MACHINES ? { format: "pe", machine, needed: [], searchPath: [], versionedImports: [] } : undefined;
}

/** Microsoft's debug runtimes, which come with Visual Studio alone. */
const DEBUG_RUNTIME = /^(?:ucrtbased|(?:vcruntime|msvc[pr]|concrt)[\d_]+d(?:_\w+)?)\.dll$/i;

/** Windows ships a DLL if the SDK has an import library of that name, except for the runtimes named `lib...`. */
function isSystemLibrary(dll: string, sysrootHas: (file: string) => boolean): boolean {
  const stem = dll.toLowerCase().replace(/\.\w+$/, "");
  if (DEBUG_RUNTIME.test(dll)) return false;
  if (/^(?:api|ext)-ms-|^(?:ucrtbase|vcruntime|msvc[pr])/.test(stem)) return true;
  // xinput.lib stands for xinput1_4.dll, and d3dcompiler.lib for d3dcompiler_47.dll.
  const files = [`lib${stem}.a`, `${stem}.lib`, `${stem.replace(/\d?_\d+$/, "")}.lib`];
  return files.some(sysrootHas);
}

/** Whether the header points to a symbol table, which debug sections need too, for their long names. */
function hasSymbols(image: Buffer): boolean {
  return image.readUInt32LE(image.readUInt32LE(0x3c) + 12) !== 0;
}

export const pe: ObjectFormat = {
  read: (bytes, start) => (start.toString("latin1").startsWith(MAGIC) ? readPe(bytes) : readCoff(start)),
  describeMachine: (machine) => `${MACHINES[machine] ?? `machine ${machine}`} (PE)`,
  programSignature: () => signatureOfMagic(MAGIC),
  sharedLibraryFile: "%.dll",
  libraryFiles: ["lib%.dll.a", "%.dll.a", "lib%.a", "%.lib", "lib%.lib", "lib%.dll", "%.dll"],
  sharedLinkSuffix: ".dll.a",
  hasImportLibraries: true,
  undefinedSymbols: "refused",
  programExports: "export-table",
  sharedLibraryFolder: "bin",
  libraryPath: { variable: IS_WINDOWS ? "PATH" : "WINEPATH", separator: ";" },
  ignoresLibraryCase: true,
  listsNeededFiles: true,
  isSystemLibrary,
  explainMissing(library, program, folder) {
    if (!DEBUG_RUNTIME.test(library)) return undefined;
    return {
      cause: `${program} needs the debug runtime ${library}, which is not part of Windows`,
      hint: `Use -MTd in place of -MDd, or copy it to ${folder}.`,
    };
  },
  lldName: "ld.lld",
  hasBuildIds: true,
  hasSymbols,
};
