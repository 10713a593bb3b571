import { debianPackages } from "../deps/declared.ts";
import type { Toolchain } from "../toolchain/model.ts";
import { prepareToolchain, type ToolchainChoice } from "../toolchain/prepare.ts";
import type { ResolvedBuild } from "./resolved-build.ts";

async function withDebianPackages(
  build: ResolvedBuild,
  features: Iterable<string>,
  choice: ToolchainChoice,
): Promise<Toolchain> {
  const { project, session } = build;
  const { store } = session;
  const names = debianPackages(project, await build.dependencies());
  const overlay = names.length > 0 ? await import("../deps/debian-packages.ts") : undefined;
  const additions = overlay?.additionsFor(choice, names, store.recipes);
  const preparing = prepareToolchain(choice, features, project.root, store);
  if (!overlay || !additions) return preparing;
  await Promise.allSettled([preparing, store.ensure(additions)]);
  return overlay.withOverlay(await preparing, additions, store);
}

/** Fetches the build's toolchain with these features. `choice` may add the features of other languages to the build's. */
export async function toolchainFor(
  build: ResolvedBuild,
  features: Iterable<string> = [],
  choice: ToolchainChoice = build.choice,
): Promise<Toolchain> {
  const toolchain = await withDebianPackages(build, features, choice);
  if (toolchain.compiler !== "msvc") return toolchain;
  const { withWindowsTools } = await import("./msvc-under-wine.ts");
  return withWindowsTools(toolchain, build.session.store);
}
