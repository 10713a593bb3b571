// biome-ignore lint/plugin/witness: it only looks at the layout of a sysroot, which is part of the toolchain.
import { isRealFolder } from "../system/files.ts";

/**
 * Where links are refused, a sysroot's `lib` is a copy of `usr/lib`. clang would take GCC's folder from there, and go up
 * from it to C++ headers that are only below `usr`.
 */
export function copiedLibFlags(sysroot: string | undefined): string[] {
  if (sysroot === undefined || !isRealFolder(`${sysroot}/lib`)) return [];
  const isInBoth = (name: string): boolean =>
    ["lib", "usr/lib"].every((one) => isRealFolder(`${sysroot}/${one}/${name}`));
  return ["gcc", "gcc-cross"].some(isInBoth) ? [`--gcc-toolchain=${sysroot}/usr`] : [];
}
