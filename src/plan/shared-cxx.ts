import { cxxFeature, type Toolchain } from "../toolchain/model.ts";
import { OWN_CXX_FLAGS, SHARED_CXX_FLAG, sharedCxxFeature, sharedCxxName } from "../toolchain/shared-cxx.ts";
import type { LinkedProduct } from "./products.ts";

/** The first with C++ among a product and the static libraries that are linked into it. */
export function cxxPartOf(product: LinkedProduct): LinkedProduct | undefined {
  const parts = [product, ...product.reach.filter(({ kind }) => kind === "static")];
  return parts.find(({ hasCxx, outside }) => hasCxx || outside.hasCxx);
}

/** Whether the product's own link can take a shared C++ runtime. */
export function takesSharedCxx(product: LinkedProduct): boolean {
  return cxxPartOf(product) !== undefined && !product.settings.ldflags.some((flag) => OWN_CXX_FLAGS.includes(flag));
}

/** The feature for the shared C++ runtime, where the product or a library in its process needs that. */
export function sharedCxxOf(product: LinkedProduct, route: Pick<Toolchain, "stdlib" | "features">): string | undefined {
  const featureOf = (one: LinkedProduct): string =>
    sharedCxxFeature(cxxFeature(route, (cxxPartOf(one) ?? one).settings));
  const feature = featureOf(product);
  const name = sharedCxxName(route, feature);
  if (name === undefined) return undefined;
  const isNeeded =
    [product, ...product.reach, ...(product.plugins ?? [])].some(
      (one) =>
        one.loads?.includes(name) || (one.kind === "shared" && takesSharedCxx(one) && featureOf(one) === feature),
    ) ||
    (takesSharedCxx(product) && product.settings.ldflags.includes(SHARED_CXX_FLAG));
  return isNeeded ? feature : undefined;
}
