import { withAllNeededParts } from "../../project/parts.ts";
import { findConfig } from "../../project/settings.ts";
import { factsOf, sessionFor, targetsFor } from "../../resolve/session.ts";
import { toolchainFor } from "../../resolve/toolchain.ts";
import { usageError } from "../../system/errors.ts";
import type { Target } from "../../target/model.ts";
import type { PlanInput } from "./plan-build.ts";
import { scopeOfParts, viewOf } from "./selection.ts";

/** The order for the host's build of the products that commands start. It joins the target's graph, in a folder of its own. */
export async function hostOrder(order: PlanInput, tools: readonly string[]): Promise<PlanInput> {
  const { context, project, options } = order.session;
  const purpose = [...new Set(tools)].sort().join(", ");
  if (order.purposes?.includes(purpose)) {
    throw usageError(`${purpose} cannot be built, since a tool starts it to compile its own sources`, {
      hint: 'Write the compiler in another language, or give its files another "compile" with "when".',
    });
  }
  // The options that choose a toolchain are about the target.
  const [host] = (await targetsFor(project, { projectDir: options.projectDir, targets: ["host"] }, context)) as [
    Target,
  ];
  const config = findConfig(project, order.config === "Release" ? "Release" : "Debug");
  const session = sessionFor({ ...order.session, config, target: undefined }, host);
  // A dependency has a project of its own.
  const own = order.project.root === project.root ? session.project : order.project.forBuild(factsOf(host, config));
  const parts = withAllNeededParts(own.parts, tools, true);
  // The other products need not make sense on the host.
  const products = own.products.filter((product) => parts.includes(product));
  const scope = scopeOfParts(await viewOf(session, host, { ...own, parts, products }), parts);
  await order.equipTools(scope);
  const { root, prefixMaps } = order.toolchain;
  const toolchain = { ...(await toolchainFor(session, scope.choice, scope.features)), root, prefixMaps };
  const purposes = [...(order.purposes ?? []), purpose];
  return { ...order, ...scope, named: [], purposes, toolchain, config: config.base, folder: `${order.folder}/host` };
}
