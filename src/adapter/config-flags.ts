import type { BuiltinConfig } from "../project/model.ts";

/** For the build systems that have no build types of their own. */
export const CONFIG_FLAGS: Record<BuiltinConfig, string[]> = {
  Debug: ["-O0", "-g"],
  Release: ["-O2", "-DNDEBUG"],
  Coverage: ["-O0", "-g"],
  Sanitize: ["-O1", "-g"],
};
