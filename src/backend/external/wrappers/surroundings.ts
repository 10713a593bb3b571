// What a project asks of its surroundings, other than the compiler, and that must give the target's answer.

import { readFileSync } from "node:fs";
import { join } from "node:path";
import type { Store } from "../../../store/store.ts";
import { assetPath } from "../../../system/assets.ts";
import { quote, script } from "../../../system/shell.ts";
import { IS_WINDOWS } from "../../../system/windows.ts";
import { toolNamesOf } from "../../../target/tool-names.ts";
import { onHostPath } from "../host-tools.ts";
import { type BuildTool, standInPaths, standInScript } from "./build-compiler.ts";
import { type CrossSpec, cmakePlatform } from "./cross-files.ts";
import { emulatorScripts } from "./emulators.ts";
import { hostLibtoolGuard } from "./libtool.ts";
import { UNAME_FOLDER, unameScript } from "./uname.ts";

/** The files to write beside the wrappers, by their absolute paths. */
export function surroundings(spec: CrossSpec & { store: Store }): Map<string, string> {
  const { folder, toolchain, tools, isCross, canRun, store } = spec;
  const { target } = toolchain;
  const files = new Map<string, string>();
  const add = (path: string, text: string): unknown => files.set(join(folder, path), text);
  if (target.platform.cmakePlatformVariables)
    add(`cmake/Platform/${toolNamesOf(target).cmakeSystem}.cmake`, cmakePlatform(toolchain));
  for (const name of ["fetch-content.cmake", "fetch-content.sh"])
    add(`cmake/${name}`, readFileSync(assetPath("toolchains", "helpers", name), "utf8"));
  // The rest are sh scripts.
  if (!isCross || IS_WINDOWS) return files;
  if (onHostPath("libtool", store.context)) add("bin/libtool", hostLibtoolGuard(target.name));
  for (const name of ["uname", "arch"] as const) add(`${UNAME_FOLDER}/${name}`, unameScript(target, name));
  for (const [name, answer] of Object.entries(target.platform.systemCommands ?? {}))
    add(`bin/${name}`, script([`echo ${quote(answer)}`]));
  for (const [name, text] of canRun ? emulatorScripts(target, tools.run ?? "") : []) add(`bin/${name}`, text);
  for (const [tool, path] of Object.entries(standInPaths(spec)))
    files.set(path, standInScript(tool as BuildTool, store));
  return files;
}
