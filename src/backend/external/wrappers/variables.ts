import { basename, delimiter, join } from "node:path";
import { type EnvChanges, unset } from "../../../runner/launch.ts";
import { withForwardSlashes } from "../../../system/files.ts";
import type { Environment } from "../../../system/host.ts";
import { isPlain } from "../../../system/shell.ts";
import { WARM_CLIENT } from "../../../toolchain/warm/shared.ts";
import { BUILD_COMPILER_VARIABLES } from "./build-compiler.ts";
import { HOST_PATH, hostPathOf } from "./host-path.ts";
import type { WrappedTools } from "./model.ts";
import { REQUESTS_VARIABLE } from "./on-demand.ts";

/** They belong to whoever started us, or are in the wrappers of the host's compiler already. */
const NEVER_PASSED = [
  ...[
    "CFLAGS",
    "CXXFLAGS",
    "CPPFLAGS",
    "LDFLAGS",
    "CPP",
    "CXXCPP",
    "LD",
    "AS",
    "DESTDIR",
    REQUESTS_VARIABLE,
    WARM_CLIENT,
  ],
  ...["MAKEFLAGS", "MFLAGS", "MAKELEVEL", "CMAKE_GENERATOR", "CMAKE_TOOLCHAIN_FILE"],
];

/** Each would show a cross build something of the host. */
const HOST_ONLY = [
  ...["CPATH", "C_INCLUDE_PATH", "CPLUS_INCLUDE_PATH", "LIBRARY_PATH", "LD_LIBRARY_PATH", "LD_RUN_PATH", "LIBS"],
  ...["COMPILER_PATH", "GCC_EXEC_PREFIX", "SDKROOT", "INCLUDE", "LIB", "CC_LD", "CXX_LD", "CONFIG_SITE"],
  ...["PKG_CONFIG_PATH", "PKG_CONFIG_LIBDIR", "PKG_CONFIG_SYSROOT_DIR"],
];

const TOOL_VARIABLES: Record<string, string> = {
  CC: "cc",
  CXX: "c++",
  AR: "ar",
  RANLIB: "ranlib",
  NM: "nm",
  STRIP: "strip",
  OBJCOPY: "objcopy",
  LD: "ld",
  RC: "windres",
  WINDRES: "windres",
  DLLTOOL: "dlltool",
  PKG_CONFIG: "pkg-config",
};

/** A tool as one word that needs no quotes: its path, or else its name, which is found on the PATH. */
export function asOneWord(path: string): string {
  const spelt = withForwardSlashes(path);
  return isPlain(spelt) ? spelt : basename(path);
}

export function toolVariables(
  tools: Partial<WrappedTools["tools"]>,
  variables = TOOL_VARIABLES,
): Record<string, string> {
  return Object.fromEntries(
    Object.entries(variables).flatMap(([variable, tool]) => (tools[tool] ? [[variable, asOneWord(tools[tool])]] : [])),
  );
}

/** The user's own value stays, but for the two names that are always Crossway's. */
export function buildCompilerVariables(tools: Partial<WrappedTools["tools"]>, env: Environment): EnvChanges {
  const isNested = env[HOST_PATH] !== undefined;
  const ours = Object.entries(BUILD_COMPILER_VARIABLES).filter(
    ([name]) => isNested || !env[name] || name.endsWith("_FOR_BUILD"),
  );
  return toolVariables(tools, Object.fromEntries(ours));
}

/** What turns the user's environment into the target's. `first` are more folders for the PATH. */
export function wrapperVariables(
  { tools, folder, isCross }: WrappedTools,
  env: Environment,
  first: string[] = [],
): EnvChanges {
  return {
    ...unset(
      ...NEVER_PASSED,
      ...Object.keys(TOOL_VARIABLES),
      "CC_FOR_BUILD",
      "CXX_FOR_BUILD",
      ...(isCross ? HOST_ONLY : []),
    ),
    ...toolVariables(tools),
    ...buildCompilerVariables(tools, env),
    [HOST_PATH]: hostPathOf(env),
    PATH: [...first, join(folder, "bin"), hostPathOf(env)].join(delimiter),
  };
}
