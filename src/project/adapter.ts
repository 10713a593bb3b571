import { join } from "node:path";
import type { Witness } from "../system/witness.ts";
import type { ProjectFile } from "./project-file.ts";

export type AdapterKind = "cmake" | "meson" | "autotools" | "make";

/** In order of preference. */
const MARKERS: [AdapterKind, string[]][] = [
  ["cmake", ["CMakeLists.txt"]],
  ["meson", ["meson.build"]],
  ["autotools", ["configure", "configure.ac"]],
  ["make", ["GNUmakefile", "makefile", "Makefile"]],
];

/** The build system that a folder has of its own. */
export function findAdapter(root: string, _files: readonly ProjectFile[], witness: Witness): AdapterKind | undefined {
  return MARKERS.find(([, names]) => names.some((name) => witness.exists(join(root, name))))?.[0];
}
