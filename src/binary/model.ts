import type { Bytes } from "./bytes.ts";

/** A symbol that a file takes from a library, with the version that it asks for. */
export interface VersionedImport {
  symbol: string;
  /** Such as `GLIBC_2.34`. */
  version: string;
}

export interface Binary {
  /** The name of its `ObjectFormat`. */
  format: string;
  /** The header's own code for the processor: ELF's `e_machine`, PE's `Machine`, 0 for wasm. */
  machine: number;
  /** The C library that an ELF program or shared library was linked with, where it shows. */
  libc?: "glibc" | "musl" | undefined;
  /** The compilers that made an ELF file's code, as they name themselves in `.comment`. */
  compilers?: string[];
  /** The program interpreter of a dynamic ELF program. */
  loader?: string;
  /** Shared libraries, DLLs or wasm import modules. */
  needed: string[];
  /** The folders of an ELF file's RUNPATH or RPATH. */
  searchPath: string[];
  /** Where in the file the tag of that RUNPATH stands. */
  runpathTagOffset?: number;
  /** The symbol versions that an ELF library defines. */
  definedVersions?: string[];
  versionedImports: VersionedImport[];
}

/** All that differs between object formats. These are facts only: src/toolchain/ turns them into flags. */
export interface ObjectFormat {
  /** Reads a file that starts with the bytes `start`. Returns undefined if the file has another format. */
  read?(bytes: Bytes, start: Buffer): Binary | undefined;
  /** For messages only: a profile states its own machine code, so a new processor needs no entry. */
  describeMachine?(machine: number): string;
  /** For binfmt_misc: a mask, then the patterns that the start of a program may match. */
  programSignature?(machine: number | undefined): number[][] | undefined;
  /** Linux starts such programs without help, if they are for its processor. */
  isNativeToLinux?: boolean;

  /** A shared library's file name. Here and below, `%` stands for the library's name. */
  sharedLibraryFile: string;
  /** The files that a linker tries for a library, in order. */
  libraryFiles: readonly string[];
  /** The suffix of the file by which a shared library is linked, where we can swap that for a static library. */
  sharedLinkSuffix?: string;
  /** A shared library is linked through a separate import library. */
  hasImportLibraries?: boolean;
  /** How a shared library records the name by which programs load it. */
  libraryNameRecord?: "soname" | "install-name";
  /** Code must be compiled as position independent to go into a shared library. */
  needsPic?: boolean;
  /** Whether a shared library may leave symbols for the program that loads it to define. */
  undefinedSymbols: "allowed" | "on-request" | "refused";
  /** How a program offers its symbols to plugins. With `visible-symbols`, the compiler hides them unless told not to. */
  programExports: "dynamic-table" | "visible-symbols" | "export-table";
  /** A statically linked program has no loader, and so cannot load shared libraries. */
  staticExcludesShared?: boolean;
  /** What a program that links a C++ static library needs beside the C++ standard library. */
  cxxSupportLibraries?: readonly string[];

  /** Where shared libraries go, in a build folder or an install tree. */
  sharedLibraryFolder: "bin" | "lib";
  /** The environment variable that adds to the folders in which they are found. */
  libraryPath: { variable: string; separator: string };
  /** What stands for a file's own folder in its rpath. Absent where there is no rpath, and the program's folder is searched. */
  rpathOrigin?: string;
  /** It has RPATH and RUNPATH entries, which the linker follows too, and which patchelf can change. */
  hasRunpath?: boolean;
  /** The loader finds a library in any letter case. */
  ignoresLibraryCase?: boolean;
  /** `Binary.needed` names files. */
  listsNeededFiles?: boolean;
  /** Whether the system has this shared library, where a sysroot has only import libraries to show it. */
  isSystemLibrary?(name: string, sysrootHas: (file: string) => boolean): boolean;
  /** The cause and remedy, where there is more to say about a missing library than that it is missing. */
  explainMissing?(library: string, program: string, folder: string): { cause: string; hint: string } | undefined;

  /** The name under which LLVM's linker writes this format. */
  lldName: string;
  /** Its linkers can list the files that they read. */
  hasLinkDepfile?: boolean;
  hasSymbolVersions?: boolean;
  hasBuildIds?: boolean;
  /** Whether stripping could remove anything. Where this is absent, it is assumed. */
  hasSymbols?(content: Buffer): boolean;
  /** Where a debugger needs the whole unstripped file, and cannot follow a link to the symbols: the name for that copy. */
  unstrippedName?(path: string): string;
}

/** A signature that matches any file with this start. */
export function signatureOfMagic(magic: string): number[][] {
  return [Array<number>(magic.length).fill(0xff), [...Buffer.from(magic)]];
}
