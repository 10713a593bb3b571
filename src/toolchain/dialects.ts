import type { Settings } from "../project/model.ts";
import { cl } from "./cl.ts";
import { gnu } from "./gnu.ts";
import type { Dialect, Switches, Toolchain } from "./model.ts";
import { traitsOf } from "./switches.ts";

const DIALECTS: Record<Toolchain["dialect"], Dialect> = { gnu, cl };

export function dialectOf({ dialect }: Pick<Toolchain, "dialect">): Dialect {
  return DIALECTS[dialect];
}

/** The switches as plain flags, for a build system that knows only those. */
export function withSwitchFlags(settings: Settings, toolchain: Toolchain): Settings {
  const [dialect, traits] = [dialectOf(toolchain), traitsOf(toolchain)];
  // A configure check that draws a warning would take the feature for missing.
  const lenient: Switches = { ...settings, warnings: [...(settings.warnings ?? []), "no-error"] };
  return {
    ...settings,
    cflags: [...dialect.compileSwitches(lenient, "c", traits), ...settings.cflags],
    cxxflags: [...dialect.cxxSwitches(settings), ...settings.cxxflags],
    ldflags: [...dialect.linkSwitches(settings, traits), ...settings.ldflags],
  };
}
