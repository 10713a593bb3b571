import { hasDependencies } from "../deps/declared.ts";
import type { Session } from "../resolve/session.ts";
import type { Toolchain } from "../toolchain/model.ts";
import { chooseRoute } from "../toolchain/prepare.ts";

/** Builds all the project's dependencies, and gives the folders that hold their `include`, `lib` and pkg-config files. */
export async function dependencyPrefixes(session: Session, toolchain: Toolchain): Promise<string[]> {
  if (!hasDependencies(session.project)) return [];
  const { buildLibraries, settingFor } = await import("../backend/dependencies/build.ts");
  const setting = await settingFor(session, await chooseRoute(toolchain.target, session.store));
  return (await buildLibraries(setting.graph, setting)).map(({ prefix }) => prefix);
}
