import type { ObjectFormat } from "./model.ts";

/** It has no reader, since only a Mac's own compiler writes it. */
export const macho: ObjectFormat = {
  sharedLibraryFile: "lib%.dylib",
  libraryFiles: ["lib%.dylib", "lib%.a"],
  libraryNameRecord: "install-name",
  undefinedSymbols: "on-request",
  programExports: "dynamic-table",
  sharedLibraryFolder: "lib",
  libraryPath: { variable: "DYLD_LIBRARY_PATH", separator: ":" },
  rpathOrigin: "@loader_path",
  lldName: "ld.lld",
};
