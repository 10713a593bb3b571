import { join } from "node:path";
import { withForwardSlashes } from "../../../system/files.ts";
import { type Lines, textOf } from "../../../system/shell.ts";
import { IS_WINDOWS } from "../../../system/windows.ts";
import { toolNamesOf } from "../../../target/tool-names.ts";
import type { Toolchain } from "../../../toolchain/model.ts";
import { wrapperDialectOf } from "./dialects.ts";
import type { WrappedTools } from "./model.ts";

export interface CrossSpec extends WrappedTools {
  prefixes: readonly string[];
  canRun: boolean;
}

export function cmakeQuote(text: string): string {
  return `"${text.replace(/["$\\]/g, "\\$&")}"`;
}

/** CMake writes paths into its own files unescaped, so they must hold no backslash. */
export function cmakePath(path: string): string {
  return cmakeQuote(withForwardSlashes(path));
}

const CMAKE_TOOLS: Record<string, string> = {
  ar: "CMAKE_AR",
  ranlib: "CMAKE_RANLIB",
  nm: "CMAKE_NM",
  strip: "CMAKE_STRIP",
  objcopy: "CMAKE_OBJCOPY",
  readelf: "CMAKE_READELF",
  dlltool: "CMAKE_DLLTOOL",
  windres: "CMAKE_RC_COMPILER",
  rc: "CMAKE_RC_COMPILER",
  ld: "CMAKE_LINKER",
  install_name_tool: "CMAKE_INSTALL_NAME_TOOL",
  "clang-scan-deps": "CMAKE_CXX_COMPILER_CLANG_SCAN_DEPS",
  "pkg-config": "PKG_CONFIG_EXECUTABLE",
};

/** Libraries, headers and packages are found only below the sysroot, the project and the prefixes that someone named. */
function cmakeSearch({ toolchain, prefixes }: CrossSpec): Lines {
  const { sysroot, target } = toolchain;
  const roots = [...prefixes, ...(sysroot ? [sysroot] : [])];
  const { multiarch } = target.vars;
  return [
    `list(APPEND CMAKE_FIND_ROOT_PATH \${CMAKE_PREFIX_PATH} ${roots.map(cmakePath).join(" ")})`,
    "get_cmake_property(crossway_names CACHE_VARIABLES)",
    "foreach(crossway_name IN LISTS crossway_names)",
    `  get_property(crossway_help CACHE "\${crossway_name}" PROPERTY HELPSTRING)`,
    `  if(crossway_name MATCHES "_(ROOT|ROOT_DIR|DIR)$" AND crossway_help MATCHES "on the command line")`,
    `    list(APPEND CMAKE_FIND_ROOT_PATH "\${\${crossway_name}}")`,
    "  endif()",
    "endforeach()",
    `list(APPEND CMAKE_FIND_ROOT_PATH "\${CMAKE_SOURCE_DIR}" "\${CMAKE_BINARY_DIR}")`,
    "list(REMOVE_DUPLICATES CMAKE_FIND_ROOT_PATH)",
    "set(CMAKE_FIND_ROOT_PATH_MODE_PROGRAM NEVER)",
    ...["LIBRARY", "INCLUDE", "PACKAGE"].map((kind) => `set(CMAKE_FIND_ROOT_PATH_MODE_${kind} ONLY)`),
    "list(APPEND CMAKE_SYSTEM_PREFIX_PATH / /usr)",
    multiarch && `set(CMAKE_LIBRARY_ARCHITECTURE ${multiarch})`,
    "set(CMAKE_FIND_USE_PACKAGE_REGISTRY OFF)",
    "set(CMAKE_EXPORT_NO_PACKAGE_REGISTRY ON)",
    "unset(ENV{PKG_CONFIG_PATH})",
  ];
}

/** Starts a line of CMake's output that tells the user what the toolchain file decided. */
export const CMAKE_NOTE = "-- crossway: ";

/** Takes back a compiler that the top folder sets after `project()`. A subfolder may mean to build a tool with it. */
function cmakeKeepsCompilers({ tools }: CrossSpec): Lines {
  return [
    `set(crossway_CMAKE_C_COMPILER ${cmakePath(tools.cc ?? "")})`,
    `set(crossway_CMAKE_CXX_COMPILER ${cmakePath(tools["c++"] ?? "")})`,
    `if(NOT COMMAND crossway_keep_compiler)
  function(crossway_keep_compiler name access value file)
    if(access STREQUAL "MODIFIED_ACCESS" AND CMAKE_CURRENT_SOURCE_DIR STREQUAL CMAKE_SOURCE_DIR
        AND NOT value STREQUAL "\${crossway_\${name}}" AND value MATCHES "(^|[/-])(cc|gcc|clang|[cg][+][+]|clang[+][+])(-[0-9.]+)?$")
      message(STATUS "${CMAKE_NOTE.slice("-- ".length)}the project sets \${name} to \${value}; the target's compiler is used in its place")
      set(\${name} "\${crossway_\${name}}" PARENT_SCOPE)
    endif()
  endfunction()
  variable_watch(CMAKE_C_COMPILER crossway_keep_compiler)
  variable_watch(CMAKE_CXX_COMPILER crossway_keep_compiler)
endif()`,
  ];
}

/** What a system that CMake may not know has to say of itself. */
function cmakePlatformLines({ target }: Toolchain, scope = ""): Lines {
  return [
    ...(target.platform.cmakePlatformVariables ?? []).map((name) => `set(${name} 1${scope})`),
    `set(CMAKE_EXECUTABLE_SUFFIX ${target.programSuffix ?? '""'}${scope})`,
    "set_property(GLOBAL PROPERTY TARGET_SUPPORTS_SHARED_LIBS FALSE)",
    `set(CMAKE_DL_LIBS ""${scope})`,
  ];
}

/**
 * A CMake that has a platform module of the same name prefers it to ours, so ours is repeated once that is loaded. The
 * variables that CMake offers for this, such as CMAKE_USER_MAKE_RULES_OVERRIDE, are left to the project.
 */
function cmakeKeepsPlatform({ toolchain, folder }: CrossSpec): Lines {
  return [
    `list(APPEND CMAKE_MODULE_PATH ${cmakePath(join(folder, "cmake"))})`,
    "if(NOT COMMAND crossway_keep_platform)",
    "  function(crossway_keep_platform name access)",
    '    if(access STREQUAL "MODIFIED_ACCESS")',
    ...cmakePlatformLines(toolchain, " PARENT_SCOPE").map((line) => `      ${line}`),
    "    endif()",
    "  endfunction()",
    "  variable_watch(CMAKE_SYSTEM_SPECIFIC_INFORMATION_LOADED crossway_keep_platform)",
    "endif()",
  ];
}

export function cmakeToolchain(spec: CrossSpec): string {
  const { toolchain, tools, prefixes, isCross, folder } = spec;
  const { target } = toolchain;
  const names = toolNamesOf(target);
  const cached = (variable: string, path: string): string => `set(${variable} ${cmakePath(path)} CACHE FILEPATH "")`;
  const archivers = ["C", "CXX"].flatMap((language) =>
    ["ar", "ranlib"].map(
      (tool) => tools[tool] && cached(`CMAKE_${language}_COMPILER_${tool.toUpperCase()}`, tools[tool]),
    ),
  );
  return textOf([
    `# Written by Crossway for ${target.name}.`,
    isCross && `set(CMAKE_SYSTEM_NAME ${names.cmakeSystem})\nset(CMAKE_SYSTEM_PROCESSOR ${names.cmakeCpu})`,
    isCross && names.cmakeSystemVersion && `set(CMAKE_SYSTEM_VERSION ${names.cmakeSystemVersion})`,
    ...(target.platform.cmakePlatformVariables ? cmakeKeepsPlatform(spec) : []),
    `set(CMAKE_C_COMPILER ${cmakePath(tools.cc ?? "")})`,
    `set(CMAKE_CXX_COMPILER ${cmakePath(tools["c++"] ?? "")})`,
    ...Object.entries(CMAKE_TOOLS).map(([tool, variable]) => tools[tool] && cached(variable, tools[tool])),
    ...(isCross && toolchain.compiler === "clang" ? archivers : []),
    // CMake would scan each C++20 source with a tool that it has not found.
    IS_WINDOWS && isCross && !tools["clang-scan-deps"] && 'set(CMAKE_CXX_SCAN_FOR_MODULES OFF CACHE BOOL "")',
    isCross && `set(CMAKE_CROSSCOMPILING_EMULATOR ${cmakePath(tools.run ?? "")})`,
    ...(wrapperDialectOf(toolchain).cmakeLines?.(target) ?? []),
    `include(${cmakePath(join(folder, "cmake", "fetch-content.cmake"))})`,
    prefixes.length > 0 && `list(APPEND CMAKE_PREFIX_PATH ${prefixes.map(cmakePath).join(" ")})`,
    ...(isCross ? [...cmakeSearch(spec), ...cmakeKeepsCompilers(spec)] : []),
  ]);
}

/** The platform module for a system that CMake does not know. */
export function cmakePlatform(toolchain: Toolchain): string {
  return textOf(cmakePlatformLines(toolchain));
}

function mesonQuote(text: string): string {
  return `'${text.replace(/['\\]/g, "\\$&")}'`;
}

const MESON_NAMES: Record<string, string[]> = {
  cc: ["c"],
  "c++": ["cpp"],
  "pkg-config": ["pkg-config", "pkgconfig"],
  ...Object.fromEntries(["ar", "ranlib", "nm", "strip", "objcopy", "windres", "dlltool"].map((name) => [name, [name]])),
};

/** A cross file, or for the host's own compiler a native file. */
export function mesonMachine({ toolchain, tools, prefixes, isCross, canRun, folder }: CrossSpec): string {
  const { target } = toolchain;
  const names = toolNamesOf(target);
  const binaries = Object.entries(MESON_NAMES).flatMap(([tool, keys]) =>
    keys.map((key) => tools[tool] && `${key} = ${mesonQuote(tools[tool])}`),
  );
  const machine = [
    "\n[properties]",
    "needs_exe_wrapper = true",
    // It would fetch the runner for a project that runs nothing.
    "skip_sanity_check = true",
    `cmake_toolchain_file = ${mesonQuote(join(folder, "toolchain.cmake"))}`,
    "\n[host_machine]",
    `system = '${names.mesonSystem}'`,
    `cpu_family = '${names.mesonCpuFamily}'`,
    `cpu = '${names.cpu}'`,
    `endian = '${names.endian}'`,
  ];
  return textOf([
    `# Written by Crossway for ${target.name}.`,
    "[binaries]",
    ...binaries,
    isCross && canRun && `exe_wrapper = ${mesonQuote(tools.run ?? "")}`,
    ...(isCross ? machine : []),
    "\n[built-in options]",
    ...(wrapperDialectOf(toolchain).mesonOptions?.(target) ?? []),
    `cmake_prefix_path = [${prefixes.map(mesonQuote).join(", ")}]`,
  ]);
}
