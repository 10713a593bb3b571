import { posix } from "node:path";
import type { Toolchain } from "./model.ts";

/** With either, a link asks for a C++ runtime of its own. */
export const OWN_CXX_FLAGS: readonly string[] = ["-static", "-static-libstdc++"];

/** GCC's option for a program whose exceptions cross shared libraries. It serves where the link names none of them. */
export const SHARED_CXX_FLAG = "-shared-libgcc";

/**
 * The feature that links a C++ library in its shared form. A route has it where that library is otherwise linked
 * statically, which would give a program and each of its shared libraries their own exception state and streams.
 */
export function sharedCxxFeature(cxxFeature: string): string {
  return `shared-${cxxFeature}`;
}

/** The name by which programs load the C++ library of such a feature. It is known before the package is there. */
export function sharedCxxName({ features }: Pick<Toolchain, "features">, feature: string): string | undefined {
  const file = features[feature]?.sharedLibraries?.[0];
  return file && posix.basename(file);
}
