// A Conan 2 profile and a vcpkg triplet, which leave the compilers to the wrappers' CMake toolchain file.

import { join } from "node:path";
import { objectFormatOf } from "../../../binary/formats.ts";
import { CONFIG_FACTS } from "../../../project/builtin-configs.ts";
import type { BuiltinConfig, Settings } from "../../../project/model.ts";
import type { Context } from "../../../system/context.ts";
import { writeIfChanged } from "../../../system/files.ts";
import { textOf } from "../../../system/shell.ts";
import { toolNamesOf } from "../../../target/tool-names.ts";
import { cxxFeature } from "../../../toolchain/model.ts";
import { askOnce } from "../host-tools.ts";
import { cmakeQuote } from "./cross-files.ts";
import { toolVariables } from "./variables.ts";
import type { Wrappers } from "./wrappers.ts";

export interface PackageManagerFiles {
  conanProfile: string;
  /** The name of the triplet, whose file is in `vcpkgOverlayTriplets`. */
  vcpkgTriplet: string;
  vcpkgOverlayTriplets: string;
}

/** `banner` is what the compiler prints for --version. */
function conanCompiler({ toolchain }: Wrappers, settings: Settings, banner: string): string[] {
  const { dialect, compiler, target } = toolchain;
  const isEmcc = banner.startsWith("emcc");
  const name = isEmcc ? "emcc" : banner.startsWith("Apple") ? "apple-clang" : compiler === "gcc" ? "gcc" : "clang";
  const [, full = "", major = ""] = /(?:version|\)) ((\d+)[\d.]*)/.exec(banner) ?? [];
  const library = cxxFeature(toolchain, settings);
  const isLibcxx = library === "c++" ? isEmcc || target.platform.stdlib === "libc++" : library === "libc++";
  const runtime = [`runtime=${target.linkage === "static" ? "static" : "dynamic"}`, "runtime_version=v144"];
  const own = dialect === "cl" ? runtime : [`libcxx=${isLibcxx ? "libc++" : "libstdc++11"}`];
  const standard = settings.cxxStandard?.replace(/^c?\+\+|\+\+/, "") ?? (dialect === "cl" ? "17" : "gnu17");
  const keys = [`version=${isEmcc ? full : major}`, `cppstd=${standard}`, ...own];
  return [`compiler=${name}`, ...keys.map((line) => `compiler.${line}`)];
}

function conanProfile(wrappers: Wrappers, compiler: readonly string[], config: BuiltinConfig): string {
  const { toolchain, tools, isCross, cmakeFile, mesonFile } = wrappers;
  const { target } = toolchain;
  const { conanSystem, conanCpu, autoconf } = toolNamesOf(target);
  const confs = {
    "tools.cmake.cmaketoolchain:user_toolchain": [cmakeFile],
    "tools.meson.mesontoolchain:extra_machine_files": [mesonFile],
    "tools.build:compiler_executables": { c: tools.cc, cpp: tools["c++"] },
    "tools.gnu:pkg_config": tools["pkg-config"],
    // Conan's settings cannot tell one C library from another, and it would take a package built for the wrong one.
    "user.crossway:target": [target.name, toolchain.packages.sysroot ?? target.triple],
    "tools.info.package_id:confs": ["user.crossway:target"],
    ...(isCross && { "tools.gnu:host_triplet": autoconf }),
  };
  return textOf([
    `# Written by Crossway for ${target.name}.`,
    "[settings]",
    `os=${conanSystem}`,
    `arch=${conanCpu}`,
    ...compiler,
    `build_type=${CONFIG_FACTS[config].isRelease ? "Release" : "Debug"}`,
    "\n[conf]",
    ...Object.entries(confs).map(
      ([name, value]) => `${name}=${typeof value === "string" ? value : JSON.stringify(value)}`,
    ),
    isCross && "tools.build.cross_building:cross_build=True",
    "\n[buildenv]",
    ...Object.keys(toolVariables(tools)).map((name) => `${name}=${toolVariables(tools)[name]}`),
    `PATH=+(path)${join(wrappers.folder, "bin")}`,
  ]);
}

function vcpkgTriplet({ toolchain: { target }, cmakeFile, isCross }: Wrappers): string {
  const { vcpkgSystem, vcpkgCpu, autoconf } = toolNamesOf(target);
  const variables = {
    TARGET_ARCHITECTURE: vcpkgCpu,
    CMAKE_SYSTEM_NAME: vcpkgSystem,
    CRT_LINKAGE: target.linkage === "static" ? "static" : "dynamic",
    LIBRARY_LINKAGE: "static",
    CHAINLOAD_TOOLCHAIN_FILE: cmakeFile,
    // vcpkg's own toolchain file, which this one replaces, would ask for it.
    ...(objectFormatOf(target).needsPic && { CMAKE_CONFIGURE_OPTIONS: "-DCMAKE_POSITION_INDEPENDENT_CODE=ON" }),
    ...(isCross && { MAKE_BUILD_TRIPLET: `--host=${autoconf}` }),
  };
  const lines = Object.entries(variables).map(([name, value]) => `set(VCPKG_${name} ${cmakeQuote(value)})`);
  return textOf([`# Written by Crossway for ${target.name}.`, ...lines]);
}

/** Writes both beside the wrappers, which must be written already. */
export async function writePackageManagerFiles(
  wrappers: Wrappers,
  { settings, config }: { settings: Settings; config: BuiltinConfig },
  context: Context,
): Promise<PackageManagerFiles> {
  const { folder, toolchain, tools } = wrappers;
  const files = {
    conanProfile: join(folder, "conan-profile"),
    // vcpkg takes only lower-case letters, digits and hyphens.
    vcpkgTriplet: `crossway-${toolchain.target.name}`.toLowerCase().replace(/[^a-z\d]+/g, "-"),
    vcpkgOverlayTriplets: join(folder, "vcpkg"),
  };
  const banner = await askOnce([tools.cc ?? "", "--version"], context);
  writeIfChanged(files.conanProfile, conanProfile(wrappers, conanCompiler(wrappers, settings, banner), config));
  writeIfChanged(join(files.vcpkgOverlayTriplets, `${files.vcpkgTriplet}.cmake`), vcpkgTriplet(wrappers));
  return files;
}
