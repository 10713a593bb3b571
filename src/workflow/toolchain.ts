import type { Toolchain } from "../toolchain/model.ts";
import { type Choice, prepareToolchain } from "../toolchain/prepare.ts";
import { debianPackages, graphFor } from "./dependency-graph.ts";
import type { Session } from "./session.ts";

async function withDebianPackages(session: Session, choice: Choice, features: Iterable<string>): Promise<Toolchain> {
  const { project, store } = session;
  const names = debianPackages(project, await graphFor(session, choice));
  const overlay = names.length > 0 ? await import("./libraries/overlay.ts") : undefined;
  const additions = overlay?.additionsFor(choice, names, store.recipes);
  const preparing = prepareToolchain(choice, features, project.root, store);
  if (!overlay || !additions) return preparing;
  await Promise.allSettled([preparing, store.ensure(additions)]);
  return overlay.withOverlay(await preparing, additions, store);
}

/** The toolchain as this project sees it. */
export async function toolchainFor(session: Session, choice: Choice, features: Iterable<string>): Promise<Toolchain> {
  const toolchain = await withDebianPackages(session, choice, features);
  if (toolchain.compiler !== "msvc") return toolchain;
  const { withWindowsTools } = await import("./windows-tools.ts");
  return withWindowsTools(toolchain, session.store);
}
