// The compiler for the machine that builds, with which a cross build makes its own tools.

import { join } from "node:path";
import type { Store } from "../../../store/store.ts";
import { assetPath } from "../../../system/assets.ts";
import { script, words } from "../../../system/shell.ts";
import { RESTORE_PATH } from "./host-path.ts";
import type { WrappedTools } from "./model.ts";

export type BuildTool = "build-cc" | "build-c++";

const SPELLINGS = ["%_FOR_BUILD", "%_BUILD", "BUILD_%", "BUILD%", "HOST%", "HOST_%", "NATIVE_%", "NATIVE%", "%_NATIVE"];

/** The variables in which projects expect it, and the wrapper for each. */
export const BUILD_COMPILER_VARIABLES: Readonly<Record<string, BuildTool>> = Object.fromEntries(
  SPELLINGS.flatMap((name) => [
    [name.replace("%", "CC"), "build-cc"],
    [name.replace("%", "CXX"), "build-c++"],
  ]),
);

/** Where this machine has no compiler, the paths of the scripts that stand for one. */
export function standInPaths({ folder, tools, isCross }: WrappedTools): Partial<Record<BuildTool, string>> {
  if (!isCross || tools["build-cc"]) return {};
  return {
    "build-cc": join(folder, "bin", "crossway-build-cc"),
    "build-c++": join(folder, "bin", "crossway-build-c++"),
  };
}

/** Such a script is the compiler of the target `host`, which is fetched at its first use. */
export function standInScript(tool: BuildTool, { context }: Store): string {
  const command = [process.execPath, assetPath("dist", "build.cjs"), "env", "--quiet", "-C", "/", "-t", "host"];
  return script([
    RESTORE_PATH,
    "unset CC CXX AR CFLAGS CXXFLAGS CPPFLAGS LDFLAGS CMAKE_PREFIX_PATH LD_PRELOAD CROSSWAY_HOST_PATH_LOG",
    `variables=$(${words(["env", `CROSSWAY_CACHE_DIR=${context.cache}`, ...command, "--format", "sh"])} </dev/null) || exit 126`,
    'eval "$variables"',
    `exec "$${tool === "build-cc" ? "CC" : "CXX"}" "$@"`,
  ]);
}
