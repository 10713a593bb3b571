import type { BuiltinConfig } from "./builtin-configs.ts";
import type { Locate } from "./yaml/location.ts";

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

/** What a `when` entry is matched against. */
export interface Selector {
  /** The target's name, then its aliases and the profiles that it extends. */
  targets: readonly string[];
  os: string;
  arch: string;
  abi: string;
  config: string;
  toolchain: string;
  /** Of the kinds of source that only some systems take, those that this one does. */
  extraSourceKinds?: readonly string[] | undefined;
  /** What vcpkg calls the system and the processor. A function, so that it is no part of a cache key. */
  vcpkgNames?: () => string[];
}

/** Every key that is present must match. A key matches if any of its values does. */
export interface Condition {
  target?: string[];
  os?: string[];
  arch?: string[];
  abi?: string[];
  config?: string[];
  toolchain?: string[];
  files?: string[];
}

/** Settings with the scope in which they apply. */
export interface Layer {
  /** Undefined if the layer applies to every product. */
  product?: string;
  /** Set if the layer applies only to the products of one workspace member. */
  member?: string;
  /** All of them must match. */
  conditions: Condition[];
  settings: Partial<Settings>;
  /** Finds the keys of `settings` in the file. Absent for an inferred layer. */
  locate?: Locate;
}

export interface Config {
  name: string;
  /** The built-in config whose optimisation and instrumentation flags it starts from. */
  base: BuiltinConfig;
  /** Set on a built-in variant of Release that `configs` does not name. What covers every config leaves it out. */
  isOnRequest?: boolean;
  /** Set on a config of the project that has the name of a built-in one, and starts from Debug by default. */
  hidesBuiltin?: boolean;
}
