import { extname } from "node:path";
import { linkersOf, toolFeature } from "../plan/languages/uses.ts";
import type { LinkedProduct } from "../plan/products.ts";
import type { LanguageTool } from "../project/languages/language-tool.ts";
import type { Selector } from "../project/model.ts";
import { errorAt } from "../project/yaml/location.ts";
import type { Store } from "../store/store.ts";
import { usageError } from "../system/errors.ts";
import type { Host } from "../system/host.ts";
import { fill } from "../system/template.ts";
import { compareVersions } from "../system/units.ts";
import type { Target } from "../target/model.ts";
import type { Addition } from "../target/schema.ts";
import type { ToolchainChoice } from "../toolchain/prepare.ts";

let hostReport: object | undefined;

/** The target's glibc version. Undefined for a sysroot or cross compiler supplied by the user. */
function glibcOf({ glibc, isHost, sysroot }: Target): string | undefined {
  if (glibc !== undefined || !isHost || sysroot !== undefined) return glibc;
  Object.assign(process.report, { excludeNetwork: true });
  hostReport ??= process.report.getReport();
  return (hostReport as { header: { glibcVersionRuntime?: string } }).header.glibcVersionRuntime;
}

export function supportsTarget(tool: LanguageTool, target: Target, selector: Selector, host: Host): boolean {
  const { native, oldestGlibc } = tool.data;
  const glibc = oldestGlibc && glibcOf(target);
  return (
    tool.meetsConditions(selector) &&
    (!native || (target.os === host.os && target.arch === host.arch)) &&
    (!glibc || compareVersions(glibc, oldestGlibc) >= 0)
  );
}

/** The store's packages that a tool needs for a target, by role. */
export function packagesOfTool(tool: LanguageTool, target: Target, selector: Selector): Record<string, string> {
  const { arch, glibcVersions = [] } = target;
  const own = glibcOf(target) ?? "0";
  // A runtime that was built for an older glibc links with a newer one.
  const glibc = glibcVersions.findLast((one) => compareVersions(one, own) <= 0) ?? glibcVersions[0] ?? "";
  return fill(tool.keysFor(selector).packages ?? {}, { arch, glibc });
}

function checkTool(tool: LanguageTool, source: string, target: Target, selector: Selector, store: Store): void {
  const { name, data } = tool;
  const { compile, link } = tool.keysFor(selector, source);
  if (!supportsTarget(tool, target, selector, store.context.host) || !(compile ?? link)) {
    const remedy = `Build another target, or leave the file out: when: [{target: ${target.name}, exclude: [${source}]}].`;
    throw usageError(`${source} needs ${name}, which cannot build for ${target.name}`, {
      hint: [data.hint, remedy].filter(Boolean).join(" "),
    });
  }
  for (const wanted of Object.values(packagesOfTool(tool, target, selector))) {
    if (store.recipes.get(wanted).route || store.installed(wanted)) continue;
    throw usageError(`${source} needs the package ${wanted}, which has no download for ${store.context.host.name}`, {
      hint: `Declare a compiler of your own for ${extname(source)} under "tools", by another name than ${name}.`,
    });
  }
  for (const key of ["compile", "link"] as const) {
    const command = tool.command(key, selector, source);
    const [first] = command?.words[0] ?? [];
    const program = typeof first === "object" ? "value" in first && first.value : first;
    if (!command || command.isShell || !program || command.identity) continue;
    if (command.scripts.length > 0 && typeof first === "object") continue;
    const hint =
      data.hint ??
      "A tool's command starts with a product, a script or source of the project, or a program on the PATH.";
    throw errorAt(tool.location, `${source} needs ${program}, which is not on the PATH`, hint);
  }
}

function checkLink(product: LinkedProduct, selector: Selector): void {
  const [linker, otherLinker] =
    product.kind === "static" || product.kind === "headers" ? [] : linkersOf(product, selector);
  if (linker && product.kind === "shared") {
    throw usageError(
      `the shared library ${product.name} contains ${linker.name} code, which can only be linked into a program`,
      {
        hint: 'Give it "kind: static".',
      },
    );
  }
  if (!linker || !otherLinker) return;
  throw usageError(
    `${product.name} contains both ${linker.name} and ${otherLinker.name} code, and each needs its own linker`,
    {
      hint: "Split it into one program for each language.",
    },
  );
}

/**
 * Adds a toolchain feature for each language tool that the products use. Throws if a tool does not support the target.
 * Downloads nothing.
 */
export function withTools(
  choice: ToolchainChoice,
  products: readonly LinkedProduct[],
  selector: Selector,
  store: Store,
): ToolchainChoice {
  const { target, route } = choice;
  const features: Record<string, Addition> = {};
  for (const product of products) {
    for (const [tool, source] of product.tools) {
      checkTool(tool, source, target, selector, store);
      features[toolFeature(tool)] = {
        ...{ flags: [], cflags: [], ldflags: [], libraryFolders: [], linkSuffixes: [] },
        packages: packagesOfTool(tool, target, selector),
        libs: tool.keysFor(selector).libs ?? [],
      };
    }
    checkLink(product, selector);
  }
  if (Object.keys(features).length === 0) return choice;
  return { ...choice, route: { ...route, features: { ...route.features, ...features } } };
}
