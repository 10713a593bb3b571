export type BinaryFormat = "elf" | "pe" | "wasm";

/** A symbol that a file takes from a library, with the version that it asks for. */
export interface VersionedImport {
  symbol: string;
  /** Such as `GLIBC_2.34`. */
  version: string;
}

export interface Binary {
  format: BinaryFormat;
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

const MACHINE_NAMES: Record<BinaryFormat, Record<number, string>> = {
  elf: { 3: "i386", 21: "ppc64el", 22: "s390x", 40: "armhf", 62: "x86_64", 183: "arm64", 243: "riscv64" },
  pe: { 332: "i386", 452: "armhf", 34404: "x86_64", 43620: "arm64" },
  wasm: { 0: "wasm32" },
};

export function isKnownMachine(format: BinaryFormat, machine: number): boolean {
  return machine in MACHINE_NAMES[format];
}

/** For messages only: a profile states its own machine code, so a new one needs no entry here. */
export function describeMachine({ format, machine }: Pick<Binary, "format" | "machine">): string {
  const name = MACHINE_NAMES[format][machine] ?? `machine ${machine}`;
  return format === "wasm" ? name : `${name} (${format.toUpperCase()})`;
}
