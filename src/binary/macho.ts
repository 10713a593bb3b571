import { type Bytes, damaged, stringAt } from "./bytes.ts";
import type { Binary, ObjectFormat } from "./model.ts";

const MAGIC = 0xfeedfacf;
const HEADER_SIZE = 32;
const MACHINES: Record<number, string> = { 16777223: "x86_64", 16777228: "arm64" };

/** The load commands that name a library: plain, weak and re-exported. */
const LOADS_LIBRARY = [0xc, 0x80000018, 0x8000001f];
const RPATH = 0x8000001c;

function readMacho(bytes: Bytes): Binary {
  const header = bytes.read(0, HEADER_SIZE);
  const commands = bytes.read(HEADER_SIZE, header.readUInt32LE(20));
  const [needed, searchPath]: [string[], string[]] = [[], []];
  for (let at = 0; at < commands.length; at += commands.readUInt32LE(at + 4)) {
    if (commands.readUInt32LE(at + 4) < 8) throw damaged(bytes.path);
    const kind = commands.readUInt32LE(at);
    const name = (): string => stringAt(commands, at + commands.readUInt32LE(at + 8));
    if (LOADS_LIBRARY.includes(kind)) needed.push(name().replace(/^@rpath\//, ""));
    else if (kind === RPATH) searchPath.push(name());
  }
  return { format: "macho", machine: header.readUInt32LE(4), needed, searchPath, versionedImports: [] };
}

/** A universal file is not read, since it is for no one processor. */
export const macho: ObjectFormat = {
  read: (bytes, start) => (start.length >= 4 && start.readUInt32LE(0) === MAGIC ? readMacho(bytes) : undefined),
  describeMachine: (machine) => `${MACHINES[machine] ?? `machine ${machine}`} (Mach-O)`,
  sharedLibraryFile: "lib%.dylib",
  libraryFiles: ["lib%.dylib", "lib%.a"],
  libraryNameRecord: "install-name",
  undefinedSymbols: "on-request",
  programExports: "dynamic-table",
  sharedLibraryFolder: "lib",
  libraryPath: { variable: "DYLD_LIBRARY_PATH", separator: ":" },
  rpathOrigin: "@loader_path",
  listsNeededFiles: true,
  lldName: "ld.lld",
};
