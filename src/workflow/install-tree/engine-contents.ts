import { join } from "node:path";
import { linkProducts } from "../../plan/products.ts";
import { usageError } from "../../system/errors.ts";
import type { Target } from "../../target/model.ts";
import { selectorOf } from "../../target/resolve.ts";
import { gather } from "../../toolchain/model.ts";
import { chooseRoute } from "../../toolchain/prepare.ts";
import type { Request } from "../builder.ts";
import { engineBuild, planScope, scopeOf } from "../engine-build.ts";
import { withOutputs } from "../outputs.ts";
import type { Session } from "../session.ts";
import type { Contents } from "./contents.ts";
import { productFiles, publicHeaders, shippedProducts } from "./products.ts";

/** The named products, or all but the tests, of a project that our own engine builds. */
export async function engineContents(session: Session, target: Target, wanted: readonly string[]): Promise<Contents> {
  const { project, config, store, context } = session;
  const { route } = await chooseRoute(target, store);
  const all = linkProducts(project, target, selectorOf(target, config.name, route.name), context);
  const names = shippedProducts(all, wanted, project).map(({ name }) => name);
  if (names.length === 0) {
    throw usageError("the project has nothing to ship but tests", {
      hint: 'To ship those, name them under "products" in "dist".',
    });
  }
  const request: Request = { for: "products", names };
  return {
    build: await engineBuild(session, target, request),
    async fill(tree) {
      const scope = await scopeOf(session, target, request);
      const { toolchain, folder } = await planScope(session, scope);
      const products = scope.products.filter(({ name }) => names.includes(name));
      await withOutputs(project.root, target.name, context, async () => {
        for (const item of [...productFiles(products, toolchain, folder), ...publicHeaders(products, project)])
          tree.copy(item);
      });
      const features = [...scope.features];
      const own = ["lib", "bin"].map((name) => join(project.root, folder, name));
      return { toolchain, features, libraryFolders: [...own, ...gather(toolchain, features, "libraryFolders")] };
    },
  };
}
