import { toolNamesOf } from "../../../target/tool-names.ts";
import { dialectOf } from "../../../toolchain/dialects.ts";
import type { WrappedTools } from "./model.ts";
import { asOneWord } from "./variables.ts";

/** What tells cgo, Cargo with its `cc` and `pkg-config` crates, and node-gyp that they build for another machine. */
export function languageVariables({ toolchain, tools, isCross }: WrappedTools): Record<string, string> {
  if (!isCross) return {};
  const { goSystem, goCpu, nodeCpu, rustCpu, rustSystem } = toolNamesOf(toolchain.target);
  const rust = `${rustCpu}-${rustSystem}`;
  const cargo = `CARGO_TARGET_${rust.toUpperCase().replace(/\W/g, "_")}`;
  const named = {
    [`${cargo}_LINKER`]: tools[dialectOf(toolchain).linkTool],
    [`${cargo}_RUNNER`]: tools.run,
    HOST_CC: tools["build-cc"],
    HOST_CXX: tools["build-c++"],
    CC_host: tools["build-cc"],
    CXX_host: tools["build-c++"],
  };
  return {
    ...(goCpu && { GOOS: goSystem, GOARCH: goCpu, CGO_ENABLED: "1" }),
    ...(nodeCpu && { npm_config_arch: nodeCpu }),
    CARGO_BUILD_TARGET: rust,
    PKG_CONFIG_ALLOW_CROSS: "1",
    ...Object.fromEntries(Object.entries(named).flatMap(([name, path]) => (path ? [[name, asOneWord(path)]] : []))),
  };
}
