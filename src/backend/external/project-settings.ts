import { delimiter, resolve } from "node:path";
import { dependencyPrefixes } from "../../commands/dependencies.ts";
import { hasDependencies } from "../../deps/declared.ts";
import type { Selector, Settings } from "../../project/model.ts";
import { settingsFor } from "../../project/settings.ts";
import type { Session } from "../../resolve/session.ts";
import type { Target } from "../../target/model.ts";
import type { Toolchain } from "../../toolchain/model.ts";
import type { ToolchainChoice } from "../../toolchain/prepare.ts";

/** The profile's and the project's settings, as they apply to all that another tool compiles. */
export function commonSettings({ project, context }: Session, target: Target, selector: Selector): Settings {
  const unusable = project.layers.find(
    ({ conditions, settings }) => conditions.some(({ files }) => files) || settings.sources || settings.exclude,
  );
  if (project.adapter && unusable) {
    const message = `"sources", "exclude" and "files" have no effect, since ${project.adapter} decides what is compiled`;
    context.emit({ type: "notice", level: "warning", message });
  }
  const layers = [...target.settings.map((settings) => ({ conditions: [], settings })), ...project.layers];
  return settingsFor({ ...project, layers }, "", selector);
}

/** Where the target's libraries are installed: the project's dependencies, then the folders that the user names. */
export async function prefixesFor(session: Session, toolchain: Toolchain): Promise<string[]> {
  const named = (session.context.env.CMAKE_PREFIX_PATH ?? "").split(delimiter).filter(Boolean);
  return [...(await dependencyPrefixes(session, toolchain)), ...named.map((folder) => resolve(folder))];
}

/** The settings with the flags of their `pkg` modules added. */
export async function withModules(
  settings: Settings,
  toolchain: Toolchain,
  prefixes: readonly string[],
  session: Session,
): Promise<Settings> {
  if (settings.pkg.length === 0) return settings;
  const { askPkgConfig } = await import("../dependencies/pkg-config.ts");
  const modules = await askPkgConfig(settings.pkg, toolchain, prefixes, session);
  const keys = ["include", "defines", "cflags", "ldflags", "libs"] as const;
  return { ...settings, ...Object.fromEntries(keys.map((key) => [key, [...settings[key], ...modules[key]]])) };
}

/** Changes whenever the files of the project's dependencies may have. */
export async function dependenciesVersion(session: Session, choice: ToolchainChoice): Promise<string | undefined> {
  if (!hasDependencies(session.project)) return undefined;
  const { buildLibraries, settingFor } = await import("../dependencies/build.ts");
  const setting = await settingFor(session, choice);
  return (await buildLibraries(setting.graph, setting)).map(({ version }) => version).join();
}
