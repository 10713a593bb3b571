import { CONFIG_FACTS } from "../../project/builtin-configs.ts";
import type { Config } from "../../project/model.ts";
import { CONFIG_FLAGS, INSTRUMENTATION_FLAGS } from "../../toolchain/gnu-flags.ts";

/** `%{name}` is CMake's `${name}`, which a template string would take for its own. */
function cmake(strings: TemplateStringsArray): string[] {
  return strings.raw.join("").replaceAll("%{", "${").trim().split("\n").concat("");
}

/** Sets the variables that the translated `when` conditions test. */
export const DETECTION = cmake`
string(TOLOWER "%{CMAKE_SYSTEM_NAME}" CROSSWAY_OS)
string(REPLACE darwin macos CROSSWAY_OS "%{CROSSWAY_OS}")
string(TOLOWER "%{CMAKE_SYSTEM_PROCESSOR}" CROSSWAY_ARCH)
if(CMAKE_C_COMPILER_ARCHITECTURE_ID AND MSVC)
  string(TOLOWER "%{CMAKE_C_COMPILER_ARCHITECTURE_ID}" CROSSWAY_ARCH)
endif()
foreach(pair "amd64|x64=x86_64" "aarch64=arm64" "i.86|x86=i386" "arm|armv7.*=armhf" "ppc64le|powerpc64le=ppc64el")
  string(REGEX MATCH "(.*)=(.*)" pair "%{pair}")
  string(REGEX REPLACE "^(%{CMAKE_MATCH_1})$" "%{CMAKE_MATCH_2}" CROSSWAY_ARCH "%{CROSSWAY_ARCH}")
endforeach()
set(CROSSWAY_ABI "%{CROSSWAY_OS}")
string(REPLACE macos darwin CROSSWAY_ABI "%{CROSSWAY_ABI}")
if(MSVC)
  set(CROSSWAY_ABI msvc)
elseif(WIN32)
  set(CROSSWAY_ABI gnu)
elseif(CROSSWAY_OS STREQUAL "linux")
  include(CheckSymbolExists)
  check_symbol_exists(__GLIBC__ limits.h CROSSWAY_HAS_GLIBC)
  set(CROSSWAY_ABI musl)
  if(CROSSWAY_HAS_GLIBC)
    set(CROSSWAY_ABI glibc)
  endif()
endif()
if(CROSSWAY_OS MATCHES "^(wasi|emscripten)$")
  set(CROSSWAY_ARCH wasm32)
  set(crossway_target "wasm32-%{CROSSWAY_OS}")
else()
  set(crossway_target "%{CROSSWAY_OS}-%{CROSSWAY_ABI}-%{CROSSWAY_ARCH}")
endif()
if(MSVC AND CMAKE_C_COMPILER_ID STREQUAL "Clang")
  set(crossway_toolchain clang-cl)
elseif(MSVC)
  set(crossway_toolchain msvc)
elseif(EMSCRIPTEN)
  set(crossway_toolchain emscripten)
elseif(CMAKE_C_COMPILER_ID STREQUAL "GNU")
  set(crossway_toolchain gcc)
else()
  set(crossway_toolchain clang)
endif()
set(CROSSWAY_TARGET "%{crossway_target}" CACHE STRING "The profile whose settings apply")
set(CROSSWAY_TOOLCHAIN "%{crossway_toolchain}" CACHE STRING "The toolchain whose settings apply")
set(CROSSWAY_NATIVE yes)
if(CMAKE_CROSSCOMPILING)
  set(CROSSWAY_NATIVE no)
endif()
`;

/** The defaults of Crossway's toolchains, which a project may rely on. */
export const USUAL_SETTINGS = cmake`
if(CMAKE_SYSTEM_NAME STREQUAL "Linux")
  link_libraries(m pthread dl)
elseif(MINGW)
  add_compile_definitions(__USE_MINGW_ANSI_STDIO=1)
endif()
`;

/** Helper definitions, keyed by the text whose presence in the generated file shows that they are needed. */
export const HELPERS: Record<string, string[]> = {
  "crossway_need_one_config(": cmake`
string(TOUPPER "%{CMAKE_BUILD_TYPE}" CROSSWAY_CONFIG)
function(crossway_need_one_config)
  if(crossway_has_many_configs)
    message(FATAL_ERROR "Products, steps or tests differ by config. Use a generator with one config, such as Ninja.")
  endif()
endfunction()
`,
  "crossway_need_tool(": cmake`
function(crossway_need_tool step)
  if(CMAKE_CROSSCOMPILING AND NOT CMAKE_CROSSCOMPILING_EMULATOR)
    message(FATAL_ERROR "The step %{step} starts a program of the project. Set CMAKE_CROSSCOMPILING_EMULATOR.")
  endif()
endfunction()
`,
  "FetchContent_Declare(": ["include(FetchContent)", ""],
  "crossway_subproject(": cmake`
function(crossway_targets_below folder result)
  get_property(found DIRECTORY "%{folder}" PROPERTY BUILDSYSTEM_TARGETS)
  get_property(folders DIRECTORY "%{folder}" PROPERTY SUBDIRECTORIES)
  foreach(below IN LISTS folders)
    crossway_targets_below("%{below}" more)
    list(APPEND found %{more})
  endforeach()
  set(%{result} "%{found}" PARENT_SCOPE)
endfunction()

# Adds a CMake project. The target "name" stands for the libraries that are named, or else for all of one type.
function(crossway_subproject name source type)
  set(BUILD_TESTING OFF)
  set(BUILD_SHARED_LIBS OFF)
  if(type STREQUAL "SHARED")
    set(BUILD_SHARED_LIBS ON)
  endif()
  set(CMAKE_POLICY_DEFAULT_CMP0077 NEW)
  set(CMAKE_POSITION_INDEPENDENT_CODE ON)
  set(binary "%{CMAKE_CURRENT_BINARY_DIR}/dependencies/%{name}")
  add_subdirectory("%{source}" "%{binary}" EXCLUDE_FROM_ALL)
  crossway_targets_below("%{source}" targets)
  foreach(group chosen STATIC_LIBRARY SHARED_LIBRARY INTERFACE_LIBRARY)
    set(%{group} "")
  endforeach()
  foreach(target IN LISTS targets)
    get_target_property(kind %{target} TYPE)
    get_target_property(output %{target} OUTPUT_NAME)
    if(kind MATCHES "^(STATIC|SHARED|INTERFACE)_LIBRARY$" AND (NOT ARGN OR target IN_LIST ARGN OR output IN_LIST ARGN))
      list(APPEND %{kind} %{target})
    endif()
  endforeach()
  set(chosen %{%{type}_LIBRARY})
  if(NOT chosen)
    set(chosen %{STATIC_LIBRARY} %{SHARED_LIBRARY})
  endif()
  if(ARGN AND NOT chosen AND NOT INTERFACE_LIBRARY)
    message(FATAL_ERROR "%{source} has none of the libraries %{ARGN}")
  endif()
  add_library(%{name} INTERFACE)
  target_link_libraries(%{name} INTERFACE %{chosen} %{INTERFACE_LIBRARY})
  target_include_directories(%{name} INTERFACE "%{source}/include" "%{source}" "%{binary}")
endfunction()
`,
  "crossway_test(": cmake`
enable_testing()
# "run" sets the variables status and output, and wanted_output where that is to be compared.
function(crossway_test name file wanted_status seconds run)
  set(script "%{CMAKE_CURRENT_BINARY_DIR}/tests/%{file}-$<CONFIG>.cmake")
  file(GENERATE OUTPUT "%{script}" CONTENT "%{run}
message(\"\%{output}\")
if(NOT status STREQUAL \"%{wanted_status}\")
  message(FATAL_ERROR \"ended with \%{status}, not %{wanted_status}\")
endif()
string(REPLACE \"\\r\" \"\" output \"\%{output}\")
if(DEFINED wanted_output AND NOT output STREQUAL wanted_output)
  message(FATAL_ERROR \"expected this output:\\n\%{wanted_output}\")
endif()
")
  add_test(NAME "%{name}" COMMAND "%{CMAKE_COMMAND}" -P "%{script}")
  set_tests_properties("%{name}" PROPERTIES TIMEOUT %{seconds})
endfunction()
`,
};

/** CMake's own build types keep its flags, and the other configs start from those of their base. */
export function configLines(configs: readonly Config[], languages: readonly string[]): string[] {
  const names = configs.map(({ name }) => name);
  const variables = [...languages, "EXE_LINKER", "SHARED_LINKER"].map((part) => `CMAKE_${part}_FLAGS`);
  const own = configs.filter(({ name, base }) => name !== CONFIG_FACTS[base].cmakeBuildType);
  return [
    "get_property(crossway_has_many_configs GLOBAL PROPERTY GENERATOR_IS_MULTI_CONFIG)",
    "if(crossway_has_many_configs)",
    `  set(CMAKE_CONFIGURATION_TYPES ${names.join(" ")})`,
    "elseif(NOT CMAKE_BUILD_TYPE)",
    '  set(CMAKE_BUILD_TYPE Debug CACHE STRING "" FORCE)',
    "else()",
    `  string(TOUPPER "\${CMAKE_BUILD_TYPE}" crossway_config)`,
    `  if(NOT crossway_config MATCHES "^(${names.join("|").toUpperCase()})$")`,
    `    message(FATAL_ERROR "The project has no config \${CMAKE_BUILD_TYPE}. Choose from: ${names.join(", ")}.")`,
    "  endif()",
    "endif()",
    `foreach(flags ${variables.join(" ")})`,
    ...own.map(({ name, base }) => {
      const from = CONFIG_FACTS[base].cmakeBuildType.toUpperCase();
      return `  set(\${flags}_${name.toUpperCase()} "\${\${flags}_${from}}")`;
    }),
    "  if(NOT MSVC)",
    ...own.flatMap(({ name, base }) => {
      const more = INSTRUMENTATION_FLAGS[base];
      return more ? `    set(\${flags}_${name.toUpperCase()} "${[...CONFIG_FLAGS[base], ...more].join(" ")}")` : [];
    }),
    "  endif()",
    "endforeach()",
    "",
  ];
}
