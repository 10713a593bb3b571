import { namesOf } from "./machines.ts";
import { asOneWord } from "./variables.ts";
import type { Wrappers } from "./wrappers.ts";

/** What tells cgo, Cargo with its `cc` and `pkg-config` crates, and node-gyp that they build for another machine. */
export function languageVariables({ toolchain, tools, isCross }: Wrappers): Record<string, string> {
  if (!isCross) return {};
  const { go, node, rust } = namesOf(toolchain.target);
  const cargo = `CARGO_TARGET_${rust.toUpperCase().replace(/\W/g, "_")}`;
  const named = {
    [`${cargo}_LINKER`]: tools[toolchain.dialect === "cl" ? "ld" : "cc"],
    [`${cargo}_RUNNER`]: tools.run,
    HOST_CC: tools["build-cc"],
    HOST_CXX: tools["build-c++"],
    CC_host: tools["build-cc"],
    CXX_host: tools["build-c++"],
  };
  return {
    ...(go && { ...go, CGO_ENABLED: "1" }),
    ...(node && { npm_config_arch: node }),
    CARGO_BUILD_TARGET: rust,
    PKG_CONFIG_ALLOW_CROSS: "1",
    ...Object.fromEntries(Object.entries(named).flatMap(([name, path]) => (path ? [[name, asOneWord(path)]] : []))),
  };
}
