// What is true of each built-in config. Its compiler flags are in toolchain/, for each dialect.

export type BuiltinConfig = "Debug" | "Release" | "Coverage" | "Sanitize" | "RelWithDebInfo" | "MinSizeRel";

export interface ConfigFacts {
  /** The level, as gcc's -O and Xcode take it. */
  optimization: "0" | "1" | "2" | "s";
  /** Whether it is for programs that ship: fully optimised, and with assertions off. */
  isRelease: boolean;
  hasDebugInfo: boolean;
  /** Whether its programs report on themselves when they run. */
  isInstrumented?: boolean;
  /** The config whose settings in the project file it takes too. */
  variantOf?: BuiltinConfig;
  cmakeBuildType: string;
  mesonBuildType: string;
}

const DEBUG: ConfigFacts = {
  optimization: "0",
  isRelease: false,
  hasDebugInfo: true,
  cmakeBuildType: "Debug",
  mesonBuildType: "debug",
};

const RELEASE: ConfigFacts = {
  optimization: "2",
  isRelease: true,
  hasDebugInfo: false,
  cmakeBuildType: "Release",
  mesonBuildType: "release",
};

export const CONFIG_FACTS: Record<BuiltinConfig, ConfigFacts> = {
  Debug: DEBUG,
  Release: RELEASE,
  Coverage: { ...DEBUG, isInstrumented: true },
  Sanitize: { ...DEBUG, optimization: "1", isInstrumented: true },
  RelWithDebInfo: {
    ...RELEASE,
    variantOf: "Release",
    hasDebugInfo: true,
    cmakeBuildType: "RelWithDebInfo",
    mesonBuildType: "debugoptimized",
  },
  MinSizeRel: {
    ...RELEASE,
    variantOf: "Release",
    optimization: "s",
    cmakeBuildType: "MinSizeRel",
    mesonBuildType: "minsize",
  },
};

export const BUILTIN_CONFIGS = Object.keys(CONFIG_FACTS) as BuiltinConfig[];
