// What a project asks of its surroundings, other than the compiler, and that must give the target's answer.

import { join } from "node:path";
import type { Store } from "../../../store/store.ts";
import { toolNamesOf } from "../../../target/tool-names.ts";
import { type CrossSpec, cmakePlatform } from "./cross-files.ts";

/** The files to write beside the wrappers, by their absolute paths. */
export function surroundings({ folder, toolchain }: CrossSpec & { store: Store }): Map<string, string> {
  const files = new Map<string, string>();
  if (toolchain.target.platform.cmakePlatformVariables) {
    const platform = join(folder, "cmake", "Platform", `${toolNamesOf(toolchain.target).cmakeSystem}.cmake`);
    files.set(platform, cmakePlatform(toolchain));
  }
  return files;
}
