// The runtime libraries that GCC always has at hand, and that the store supplies once a project's own flags ask for them.

import type { Settings } from "../project/model.ts";
import { matchesAny } from "./gcc-options.ts";
import { libraryWord } from "./link-inputs.ts";
import type { Toolchain } from "./model.ts";

/** By the name of its feature, what a message calls it. The feature's `askedBy` lists the flags. */
export const RUNTIME_NAMES = {
  openmp: "OpenMP",
  "gcc-libraries": "GCC's libraries",
  "sanitizer-runtime": "the sanitizer runtime",
  gcov: "the coverage runtime",
} as const;
export type Runtime = keyof typeof RUNTIME_NAMES;
export const RUNTIMES = Object.keys(RUNTIME_NAMES) as readonly Runtime[];

/** A process must have one OpenMP runtime, so a shared library and the programs that load it take this form. */
export const SHARED_OPENMP = "shared-openmp";

export function isRuntime(name: string): name is Runtime {
  return Object.hasOwn(RUNTIME_NAMES, name);
}

type Flags = Partial<Pick<Settings, "cflags" | "cxxflags" | "ldflags" | "libs">>;

export function flagsIn({ cflags = [], cxxflags = [], ldflags = [], libs = [] }: Flags): string[] {
  return [...cflags, ...cxxflags, ...ldflags, ...libs.map(libraryWord)];
}

export function runtimesAskedBy({ features }: Pick<Toolchain, "features">, flags: readonly string[]): Runtime[] {
  return RUNTIMES.filter((name) => flags.some((flag) => matchesAny(features[name]?.askedBy ?? [], flag)));
}
