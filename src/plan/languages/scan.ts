/** What a source says of modules. Conditional code counts too, so a compile may wait for more than it needs. */
export interface Scan {
  provides: string[];
  requires: string[];
  /** What its compile writes into `{outDir}` for other sources and the linker. The first is `{interface}`. */
  writes: string[];
  /** The files that it may read, whether they are there or not. */
  reads: string[];
  /** It writes no `{out}`. */
  isInterface?: boolean;
}

export interface ScanInput {
  source: string;
  /** Where its includes are looked for. */
  include: readonly string[];
  read(path: string): string | undefined;
}
