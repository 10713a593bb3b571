export const WARNINGS = ["none", "default", "all", "extra", "pedantic", "error", "no-error"] as const;
export const SANITIZERS = ["address", "undefined", "thread", "leak", "none"] as const;

/** Paths and globs are relative to the project's root, with forward slashes, unless they are absolute. */
export interface Settings {
  sources: string[];
  exclude: string[];
  include: string[];
  defines: string[];
  /** For every C-family source, C++ included. */
  cflags: string[];
  /** For C++ sources only, after `cflags`. */
  cxxflags: string[];
  ldflags: string[];
  libs: string[];
  pkg: string[];
  /** For Fortran sources. */
  fflags?: string[];
  fortranStandard?: string;
  cStandard?: string;
  cxxStandard?: string;
  stdlib?: "libc++" | "libstdc++";
  unity?: boolean;
  /** A header, or "none". */
  pch?: string;
  exceptions?: boolean;
  rtti?: boolean;
  /** The last warning level wins, and so does the last of `error` and `no-error`. */
  warnings?: (typeof WARNINGS)[number][];
  lto?: boolean;
  /** `none` removes the sanitizers listed before it. */
  sanitize?: (typeof SANITIZERS)[number][];
  exportSymbols?: boolean;
  frameworks?: string[];
}
