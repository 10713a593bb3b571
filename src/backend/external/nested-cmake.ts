import { join } from "node:path";
import { withForwardSlashes, writeIfChanged } from "../../system/files.ts";
import { textOf } from "../../system/shell.ts";
import type { ToolSession } from "./tool-session.ts";
import { cmakePath } from "./wrappers/cross-files.ts";

/** Gives the target's toolchain file to each `cmake` that the build starts and for which `condition`, an `if()`, holds. */
export function setNestedToolchainFile({ wrappers, env }: ToolSession, condition: string, name = "toolchain"): void {
  const path = join(wrappers.folder, "sub-builds", `${name}.cmake`);
  writeIfChanged(path, textOf([condition, `  include(${cmakePath(wrappers.cmakeFile)})`, "endif()"]));
  env.CMAKE_TOOLCHAIN_FILE = withForwardSlashes(path);
}
