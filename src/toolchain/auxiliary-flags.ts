// The flags that no dialect's compile or link spells: for Crossway's own helpers, for clang's tools, and for debuggers.

import type { Target } from "../target/model.ts";

/** For a helper program that needs no C library. */
export const FREESTANDING_FLAGS = ["-Os", "-ffreestanding", "-fno-stack-protector", "-nostdlib", "-static"];
/** For a helper library that is preloaded into any program of this machine. */
export const PRELOADED_FLAGS = ["-shared", "-fPIC", "-nostdlib", "-fno-stack-protector", "-U_FORTIFY_SOURCE"];
/** Keeps the store's clang from using this machine's settings and linker. */
export const SELF_CONTAINED_CLANG_FLAGS = ["--no-default-config", "-fuse-ld=lld"];

/** Has the debug information name `folder`, and not ".", as where the compiler ran. */
export function withCompilationFolder(cflags: readonly string[], folder: string): string[] {
  return cflags.map((flag) => (flag === "-ffile-compilation-dir=." ? `-ffile-compilation-dir=${folder}` : flag));
}

export function clangTargetFlags({ driver, triple }: Target): string[] {
  return driver?.isHostOwn ? [] : [`--target=${triple}`];
}

/** Turns the flags of a compile into those that make the compiler print its system include folders. */
export function searchListFlags(flags: readonly string[], language: "c" | "c++"): string[] {
  return [...flags.filter((flag) => !/^-[DI]./.test(flag)), "-E", "-v", "-x", language, "-"];
}

/** Another compiler's flags for clang: without its own target, and with its system include `folders`. */
export function asClangFlags(flags: readonly string[], folders: readonly string[]): string[] {
  const ownTarget = flags.indexOf("-target");
  const kept = flags.filter(
    (flag, index) => !flag.startsWith("--target=") && (ownTarget < 0 || ![0, 1].includes(index - ownTarget)),
  );
  // This keeps clang's own headers in their usual place, between the C++ and the C library's.
  const searched = folders.flatMap((one) => [/\+\+|libcxx/.test(one) ? "-isystem" : "-idirafter", one]);
  return [...kept, ...(folders.length > 0 ? ["-nostdlibinc"] : []), ...searched];
}

/** For clang-tidy, whose analysis an error ends. `resources` holds clang's own headers, where it cannot find them. */
export function lenientFlags(resources: string | undefined): string[] {
  const unknown = ["-Wno-unknown-warning-option", "-Wno-ignored-optimization-argument", "-Qunused-arguments"];
  return [...unknown, "-Wno-error", ...(resources ? [`-resource-dir=${resources}`] : [])];
}

/** Gives a program the build id that names its profiles. With `runtime`, it is linked by the store's clang and lld. */
export function profileLinkFlags(runtime?: string): string[] {
  const ofStore = runtime ? ["-fuse-ld=lld", "-noprofilelib", "-Wl,-u,__llvm_profile_runtime", runtime] : [];
  return [...ofStore, "-Wl,--build-id"];
}
