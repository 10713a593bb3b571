import { resolve } from "node:path";
import type { Session } from "../../resolve/session.ts";
import type { Contents } from "../../ship/layout/contents.ts";
import { generatedHeaders } from "../../ship/layout/exports.ts";
import { usageError } from "../../system/errors.ts";
import type { Target } from "../../target/model.ts";
import { gather } from "../../toolchain/model.ts";
import type { BuildRequest } from "../backend.ts";
import { engineBuild, withPlan } from "./build.ts";
import { scopeOf, viewOf } from "./selection.ts";
import { productFiles, publicHeaders, shippedProducts } from "./shipped-files.ts";

/** The named products, or all but the tests, of a project that our own engine builds. */
export async function engineContents(session: Session, target: Target, wanted: readonly string[]): Promise<Contents> {
  const { project, all } = await viewOf(session, target);
  const names = shippedProducts(all, wanted, project).map(({ name }) => name);
  if (names.length === 0) {
    throw usageError("the project has nothing to ship but tests", {
      hint: 'To ship those, name them under "products" in "dist".',
    });
  }
  const request: BuildRequest = { for: "products", names };
  return {
    build: await engineBuild(session, target, request),
    async fill(tree) {
      const scope = await scopeOf(session, target, request);
      const products = scope.products.filter(({ name }) => names.includes(name));
      const { toolchain, folder } = await withPlan(
        scope,
        async (planned) => {
          for (const item of [
            ...productFiles(products, planned.toolchain, planned.folder),
            ...publicHeaders(products, project),
            ...generatedHeaders({ ...planned, products }),
          ])
            tree.copy(item);
          return planned;
        },
        { isDry: true },
      );
      const features = [...scope.features];
      const own = ["lib", "bin"].map((name) => resolve(project.root, folder, name));
      return {
        toolchain,
        features,
        libraryFolders: [...own, ...gather(toolchain, features, "libraryFolders")],
        shipment: { products, toolchain, folder },
      };
    },
  };
}
