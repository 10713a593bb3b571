import { debianPackages, graphFor } from "../deps/declared.ts";
import type { Toolchain } from "../toolchain/model.ts";
import { prepareToolchain, type ToolchainChoice } from "../toolchain/prepare.ts";
import type { Session } from "./session.ts";

async function withDebianPackages(
  session: Session,
  choice: ToolchainChoice,
  features: Iterable<string>,
): Promise<Toolchain> {
  const { project, store } = session;
  const names = debianPackages(project, await graphFor(session, choice));
  const overlay = names.length > 0 ? await import("../deps/debian-packages.ts") : undefined;
  const additions = overlay?.additionsFor(choice, names, store.recipes);
  const preparing = prepareToolchain(choice, features, project.root, store);
  if (!overlay || !additions) return preparing;
  await Promise.allSettled([preparing, store.ensure(additions)]);
  return overlay.withOverlay(await preparing, additions, store);
}

/** The toolchain as this project sees it. */
export async function toolchainFor(
  session: Session,
  choice: ToolchainChoice,
  features: Iterable<string>,
): Promise<Toolchain> {
  const toolchain = await withDebianPackages(session, choice, features);
  if (toolchain.compiler !== "msvc") return toolchain;
  const { withWindowsTools } = await import("./msvc-under-wine.ts");
  return withWindowsTools(toolchain, session.store);
}
