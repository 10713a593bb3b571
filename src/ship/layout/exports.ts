import { basename, isAbsolute, posix, resolve } from "node:path";
import type { ShippedProducts } from "../../backend/backend.ts";
import type { Export } from "../../generate/package-files.ts";
import type { InstallTree } from "../../outputs/install-tree.ts";
import { toolFeature } from "../../plan/languages/uses.ts";
import { filesOf } from "../../plan/layout.ts";
import { isProgram, type LinkedProduct } from "../../plan/products.ts";
import { withoutMember } from "../../project/names.ts";
import type { Session } from "../../resolve/session.ts";
import { isInside } from "../../system/files.ts";
import { dialectOf } from "../../toolchain/dialects.ts";
import { cxxRuntimeFlags } from "../../toolchain/gnu-flags.ts";
import { isLibraryPath, libraryWord } from "../../toolchain/link-inputs.ts";
import type { Toolchain } from "../../toolchain/model.ts";
import { traitsOf } from "../../toolchain/switches.ts";

/**
 * The runtime libraries that a static library needs. Crossway links them automatically, but other build systems do not.
 */
function runtimesOf(product: LinkedProduct, toolchain: Toolchain): string[] {
  if (product.kind !== "static") return [];
  const features = [...[...product.tools.keys()].map(toolFeature), ...(product.hasObjc ? ["objc"] : [])];
  const usual = toolchain.target.platform.hasSplitLibc ? toolchain.libs.filter((word) => word.startsWith("-l")) : [];
  return [...features.flatMap((name) => toolchain.features[name]?.libs ?? []), ...usual];
}

/** Warnings about the parts of an installed library that its consumers cannot use. */
export function exportWarnings({ products, toolchain }: ShippedProducts): string[] {
  return products.flatMap(({ name, kind, modules, tools, settings }) => {
    if (isProgram(kind)) return [];
    const others = [...tools.keys()].filter(({ data }) => data.modules ?? data.header ?? data.output);
    const languages = [...(modules?.certainIn ? ["C++ modules"] : []), ...others.map((tool) => tool.name)];
    // GCC's objects hold ordinary code too.
    const lacksCode = kind === "static" && settings.lto && toolchain.compiler !== "gcc";
    return [
      ...(languages.length > 0
        ? [`the interfaces that ${name} has from ${languages.join(" and ")} are not installed`]
        : []),
      ...(lacksCode
        ? [`only this compiler can link ${name}, which is built with lto; for others, give it "lto: false"`]
        : []),
    ];
  });
}

/** Describes the products for their consumers, and adds the third-party libraries needed to link a static library. */
export function addExports(
  tree: InstallTree,
  { products, toolchain, folder }: ShippedProducts,
  { project, context }: Session,
): Export[] {
  const { root } = toolchain;
  const dialect = dialectOf(toolchain);
  const isUnique = (name: string): boolean => products.filter((one) => withoutMember(one.name) === name).length === 1;
  const nameOf = (name: string): string =>
    isUnique(withoutMember(name)) ? withoutMember(name) : name.replace(":", "-");
  const isOurs = (path: string): boolean =>
    !isAbsolute(path) || [root, context.cache].some((one) => isInside(one, path));
  const isOurLibrary = (lib: string): boolean => isLibraryPath(lib) && isOurs(lib);
  const vendored = (file: string): string => {
    const present = tree.find(`lib/${basename(file)}`);
    const isShared = /\.(?:so|dylib)$/.test(file);
    const path = isShared ? `lib/${basename(file)}` : `lib/${project.name}/${basename(file)}`;
    return (isShared && present ? present : tree.copy({ path, source: resolve(root, file) })).path;
  };
  return products.map((product) => {
    const { kind, external, settings, passesOn } = product;
    const { main, link } = filesOf(product, toolchain, folder);
    const passesOnLinkInputs = kind === "static" || kind === "headers";
    // Project-wide `libs` apply to every product, so a library's consumers need them too.
    const named = passesOnLinkInputs
      ? [...(kind === "static" ? settings.libs : passesOn.libs), ...external.libs, ...runtimesOf(product, toolchain)]
      : [];
    const switches = dialect.linkSwitches({ ...settings, exportSymbols: false }, traitsOf(toolchain));
    const flags = passesOnLinkInputs ? [...switches, ...passesOn.ldflags, ...external.ldflags] : [];
    const libs = named.filter((lib) => !isOurLibrary(lib)).map(libraryWord);
    const hasCxx = passesOnLinkInputs && dialect.hasStdlibChoice && (product.hasCxx || external.hasCxx);
    return {
      name: nameOf(product.name),
      kind,
      main: main && posix.relative(folder, main),
      link: link && posix.relative(folder, link),
      uses: isProgram(kind)
        ? []
        : product.reach
            .filter((used) => !isProgram(used.kind) && (passesOnLinkInputs || used.kind !== "static"))
            .map((used) => nameOf(used.name)),
      cflags: passesOn.defines.map((define) => `-D${define}`),
      files: passesOnLinkInputs ? [...external.files, ...named.filter(isOurLibrary)].map(vendored) : [],
      libs: [
        ...flags.filter((flag) => !(flag.startsWith("-L") && isOurs(flag.slice(2)))),
        ...libs.filter((lib) => !dialect.isInRuntime(lib.slice(2))),
      ],
      cxxRuntime: hasCxx ? cxxRuntimeFlags(toolchain, settings) : [],
    };
  });
}
