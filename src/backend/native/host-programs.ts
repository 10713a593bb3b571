import { CONFIG_FACTS } from "../../project/builtin-configs.ts";
import { withAllNeededParts } from "../../project/parts.ts";
import { findConfig } from "../../project/resolve-settings.ts";
import { resolveBuild } from "../../resolve/resolved-build.ts";
import { factsOf } from "../../resolve/resolved-project.ts";
import { projectFor, targetsFor } from "../../resolve/session.ts";
import { toolchainFor } from "../../resolve/toolchain.ts";
import { BuildError, usageError } from "../../system/errors.ts";
import type { Target } from "../../target/model.ts";
import { withLibraries } from "./libraries.ts";
import type { PlanInput } from "./plan-input.ts";
import type { Selection } from "./selection.ts";
import { selectParts } from "./selection.ts";

/** A dependency's own dependencies are built for the target alone. */
function refuseLibraries({ build: { project }, products }: Selection): void {
  const withLibrary = products.find(
    ({ name, settings }) =>
      settings.pkg.length > 0 || project.products.find((one) => one.name === name)?.dependencies?.length,
  );
  if (!withLibrary) return;
  throw new BuildError(
    `"${withLibrary.name}" is a step's tool, and in a dependency such a tool cannot use other libraries`,
    {
      hint: "Make that project a member of a workspace instead.",
    },
  );
}

/** What to plan for the host's build of the products that commands start. It joins the target's graph, in a folder of its own. */
export async function hostPlanInput(input: PlanInput, tools: readonly string[]): Promise<PlanInput> {
  const { context, project, options } = input.session;
  const purpose = [...new Set(tools)].sort().join(", ");
  if (input.purposes?.includes(purpose)) {
    throw usageError(`${purpose} cannot be built, because it is the compiler for its own sources`, {
      hint: 'Write the compiler in another language, or give its files another "compile" with "when".',
    });
  }
  // The options that choose a toolchain are about the target.
  const [host] = (await targetsFor(project, { projectDir: options.projectDir, targets: ["host"] }, context)) as [
    Target,
  ];
  const config = findConfig(project, CONFIG_FACTS[input.config].isRelease ? "Release" : "Debug");
  const session = { ...input.session, config };
  // A dependency has a project of its own.
  const isOwn = input.project.root === project.root;
  const own = isOwn ? projectFor(session, host) : input.project.forBuild(factsOf(host, config));
  const parts = withAllNeededParts(own.parts, tools, true);
  // The other products may not be valid for the host.
  const needed = own.products.filter((product) => parts.includes(product));
  const build = await resolveBuild(session, host, { ...own, parts, products: needed });
  const chosen = selectParts(build, parts);
  if (!input.libraries) refuseLibraries(chosen);
  const { products, features, choice } = input.libraries ? await withLibraries(chosen, input.libraries) : chosen;
  const { root, prefixMaps } = input.toolchain;
  const toolchain = await toolchainFor(isOwn ? build : await resolveBuild(session, host), features, choice);
  return {
    ...input,
    ...{ session, parts, products, named: [], project: build.project, selector: build.selector, config: config.base },
    toolchain: { ...toolchain, root, prefixMaps },
    purposes: [...(input.purposes ?? []), purpose],
    folder: `${input.folder}/host`,
  };
}
