// Which features of the toolchain a product needs: its C++ runtime, its linkage, sanitizers and the like.

import { objectFormatOf } from "../binary/formats.ts";
import type { BuiltinConfig } from "../project/model.ts";
import type { Target } from "../target/model.ts";
import { cxxFeature, type Toolchain } from "../toolchain/model.ts";
import { flagsIn, runtimesAskedBy, SHARED_OPENMP } from "../toolchain/runtimes.ts";
import { OWN_CXX_FLAGS, SHARED_CXX_FLAG, sharedCxxFeature, sharedCxxName } from "../toolchain/shared-cxx.ts";
import { sanitizerFeatures } from "../toolchain/switches.ts";
import { toolFeature, toolsLinkedInto } from "./languages/uses.ts";
import { type LinkedProduct, linkSwitchesOf } from "./products.ts";

/** The first with C++ among a product and the static libraries that are linked into it. */
function firstWithCxx(product: LinkedProduct): LinkedProduct | undefined {
  const parts = [product, ...product.reach.filter(({ kind }) => kind === "static")];
  return parts.find(({ hasCxx, external }) => hasCxx || external.hasCxx);
}

/** Whether the product's own link can take a shared C++ runtime. */
export function takesSharedCxx(product: LinkedProduct): boolean {
  return firstWithCxx(product) !== undefined && !product.settings.ldflags.some((flag) => OWN_CXX_FLAGS.includes(flag));
}

/** The feature for the shared C++ runtime, where the product or a library in its process needs that. */
function sharedCxxOf(product: LinkedProduct, route: Pick<Toolchain, "stdlib" | "features">): string | undefined {
  const featureOf = (one: LinkedProduct): string =>
    sharedCxxFeature(cxxFeature(route, (firstWithCxx(one) ?? one).settings));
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

/** The flags of a product's own code and of the static libraries that are linked into it. */
function flagsOf(product: LinkedProduct): string[] {
  const parts = [product, ...product.reach.filter(({ kind }) => kind !== "shared")];
  return parts.flatMap(({ settings, external }) => [...flagsIn(settings), ...flagsIn(external)]);
}

/** Whether C code names GCC's C++ library, as for a prebuilt library. */
function namesCxx(product: LinkedProduct): boolean {
  return flagsOf(product).includes("-lstdc++");
}

/** The runtimes that a product's flags ask for, with OpenMP's shared form where a library in its process has that. */
function runtimesOf(product: LinkedProduct, route: Pick<Toolchain, "features">, canLoad: boolean): string[] {
  // Code from another compiler, such as Fortran's, keeps the OpenMP library that it names.
  const ownFlags = (one: LinkedProduct): string[] =>
    flagsOf(one).filter((flag) => flag !== "-lgomp" || toolsLinkedInto(one).length === 0);
  const askedBy = (one: LinkedProduct): string[] => runtimesAskedBy(route, ownFlags(one));
  const name = sharedCxxName(route, SHARED_OPENMP);
  const loadsIt = (one: LinkedProduct): boolean | undefined =>
    one.loads?.includes(name ?? "") || (one.kind === "shared" && askedBy(one).includes("openmp"));
  const isShared = name && canLoad && [product, ...product.reach, ...(product.plugins ?? [])].some(loadsIt);
  return [...(isShared ? [SHARED_OPENMP] : []), ...askedBy(product)];
}

function isWide({ entries }: LinkedProduct): boolean {
  return entries.length > 0 && entries.every((entry) => entry.startsWith("w"));
}

/** The toolchain features that compiling and linking one product takes. */
export function featuresOf(
  product: LinkedProduct,
  target: Target,
  route: Pick<Toolchain, "stdlib" | "features" | "compiler">,
  config: BuiltinConfig,
): string[] {
  const cxxPart = firstWithCxx(product);
  const { sanitize, exportSymbols } = linkSwitchesOf(product);
  const loadsLibraries =
    exportSymbols ||
    product.external.shared.length > 0 ||
    [product, ...product.reach].some(({ kind }) => kind === "shared");
  const { staticExcludesShared } = objectFormatOf(target);
  const isStatic = target.linkage === "static" && !(loadsLibraries && staticExcludesShared);
  const sharedCxx = isStatic && staticExcludesShared ? undefined : sharedCxxOf(product, route);
  return [
    ...(config === "Coverage" || config === "Sanitize" ? [config] : []),
    // Its folder must be searched before that of the static form.
    ...(sharedCxx ? [sharedCxx] : []),
    ...(cxxPart || (route.stdlib === "libc++" && namesCxx(product))
      ? [cxxFeature(route, (cxxPart ?? product).settings)]
      : []),
    ...(product.modules && cxxFeature(route, product.settings) === "libc++" ? ["std-modules"] : []),
    ...([product, ...product.reach].some(({ hasObjc }) => hasObjc) ? ["objc"] : []),
    ...sanitizerFeatures({ sanitize }, route),
    ...runtimesOf(product, route, !(isStatic && staticExcludesShared)),
    ...toolsLinkedInto(product).map(toolFeature),
    isStatic ? "static" : "dynamic",
    ...(product.kind === "gui" ? ["gui"] : []),
    ...(isWide(product) ? ["wide"] : []),
  ];
}
