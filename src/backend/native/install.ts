import { join } from "node:path";
import { type DependencyNode, withAllNeededNodes } from "../../deps/graph.ts";
import type { LinkedProduct } from "../../plan/products.ts";
import type { ResolvedBuild } from "../../resolve/resolved-build.ts";
import { absoluteFolder } from "../../resolve/resolved-build.ts";
import { usageError } from "../../system/errors.ts";
import { gather } from "../../toolchain/model.ts";
import type { BuildRequest, PreparedInstall } from "../backend.ts";
import { withBuildLock } from "../build-lock.ts";
import { prepareNative } from "./build.ts";
import type { Planned } from "./plan-selection.ts";
import { select } from "./selection.ts";
import { generatedHeaders, productFiles, publicHeaders, shippedProducts } from "./shipped-files.ts";

/** A pkg-config module may be any dependency's. */
async function dependenciesOf(products: readonly LinkedProduct[], build: ResolvedBuild): Promise<DependencyNode[]> {
  const graph = await build.dependencies();
  if (graph.length === 0 || products.some(({ settings }) => settings.pkg.length > 0)) return graph;
  const declared = build.project.products.filter(({ name }) => products.some((one) => one.name === name));
  const used = new Set(declared.flatMap(({ dependencies = [] }) => dependencies));
  return withAllNeededNodes(
    graph,
    graph.filter(({ name }) => used.has(name)),
  );
}

/** The named products, or all but the tests. */
export function prepareNativeInstall(build: ResolvedBuild, wanted: readonly string[]): PreparedInstall {
  const { project, folder } = build;
  const names = shippedProducts(build.products(), wanted, project).map(({ name }) => name);
  if (names.length === 0) {
    throw usageError("the project has nothing to ship but tests", {
      hint: 'To ship those, name them under "products" in "dist".',
    });
  }
  const request: BuildRequest = { for: "products", names };
  const prepared = prepareNative(select(build, request), request);
  let planned: Planned;
  return {
    ...prepared,
    emptyHint: 'Check "products" in "dist".',
    async run() {
      const output = await prepared.run();
      ({ planned } = output);
      return output;
    },
    async fill(tree) {
      const { toolchain, selection } = planned;
      const products = selection.products.filter(({ name }) => names.includes(name));
      const shipment = { products, toolchain, folder };
      await withBuildLock(build, async () => {
        const headers = [...publicHeaders(products, project), ...generatedHeaders(shipment)];
        for (const item of [...productFiles(products, toolchain, folder), ...headers]) tree.copy(item);
      });
      const features = [...selection.features];
      const own = ["lib", "bin"].map((name) => join(absoluteFolder(build), name));
      return {
        toolchain,
        features,
        shipment,
        dependencies: await dependenciesOf(selection.products, build),
        libraryFolders: [...own, ...gather(toolchain, features, "libraryFolders")],
      };
    },
  };
}
