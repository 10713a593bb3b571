// biome-ignore lint/plugin/witness: it looks for the linker's side files, after the build.
import { existsSync } from "node:fs";
import { basename, isAbsolute, posix, resolve } from "node:path";
import type { InstallFile } from "../../outputs/install-tree.ts";
import { filesOf, generatedFolder } from "../../plan/layout.ts";
import { findProduct, isProgram, type LinkedProduct } from "../../plan/products.ts";
import { isHeader } from "../../project/languages/sources.ts";
import type { Project } from "../../project/model.ts";
import type { Toolchain } from "../../toolchain/model.ts";
import type { ShippedProducts } from "../backend.ts";

const TEST_WORD = /(?:^|[-_./])(?:unit)?(?:tests?|checks?|specs?)(?:[-_./]|$)/i;

function isAmongTests(path: string): boolean {
  return !isAbsolute(path) && /(?:^|\/)tests?(?:\/|$)/i.test(path);
}

/** A test may also run the project's real program, so being run by one is not enough. */
function servesTests({ name, kind, sources, publicInclude }: LinkedProduct, project: Project): boolean {
  if (!isProgram(kind)) {
    const places = sources.length > 0 ? sources : publicInclude;
    return places.length > 0 && places.every(isAmongTests);
  }
  if (sources.some(isAmongTests)) return true;
  const isRun = project.tests.some(({ run }) => run === name);
  return isRun && name !== project.name && (TEST_WORD.test(name) || sources.every((one) => TEST_WORD.test(one)));
}

/** The named products, or else all but the tests, with what the users of those libraries need too. */
export function shippedProducts(
  all: readonly LinkedProduct[],
  names: readonly string[],
  project: Project,
): LinkedProduct[] {
  const chosen =
    names.length > 0
      ? names.map((name) => findProduct(all, name))
      : all.filter((one) => !one.isHidden && !servesTests(one, project));
  const wanted = new Set(chosen.flatMap((one) => (isProgram(one.kind) ? one : [one, ...one.reach])));
  return all.filter((one) => wanted.has(one));
}

/** The headers below the folders that the libraries pass on, and below the project's `include/` if they search it. */
export function publicHeaders(products: readonly LinkedProduct[], { tree, root }: Project): InstallFile[] {
  const folders = products
    .filter(({ kind }) => !isProgram(kind))
    .flatMap(({ publicInclude, settings }) => [
      ...publicInclude,
      ...settings.include.filter((one) => one === "include"),
    ])
    .map((folder) => tree.spell(folder))
    .filter((folder) => !isAbsolute(folder) && tree.kindOf(folder) === "folder");
  return [...new Set(folders)].flatMap((folder) =>
    tree.expand(folder).flatMap((file) => {
      const inside = folder === "." ? file : file.slice(folder.length + 1);
      const isIncludeFolder = basename(folder) === "include";
      // C++ headers may have no extension, but elsewhere such a file is a Makefile or the like.
      const isWanted = isIncludeFolder
        ? isHeader(file) || /^(?:|\.tcc|\.def|\.cuh)$/.test(posix.extname(file))
        : isHeader(file) && !isAmongTests(inside);
      return isWanted ? [{ path: `include/${inside}`, source: resolve(root, file) }] : [];
    }),
  );
}

/** The programs and libraries that a build left in `folder`, which starts from the project's root. */
export function productFiles(products: readonly LinkedProduct[], toolchain: Toolchain, folder: string): InstallFile[] {
  const itemAt = (path: string, isLinked: boolean): InstallFile => ({
    path: posix.relative(folder, path),
    source: resolve(toolchain.root, path),
    isLinked,
  });
  return products.flatMap((product) => {
    const { main, link = main } = filesOf(product, toolchain, folder);
    if (main === undefined || link === undefined) return [];
    const additions = [toolchain, ...(product.kind === "gui" ? [toolchain.features.gui] : [])];
    // Emscripten writes a module and maybe a page beside its script.
    const companions = (isProgram(product.kind) ? additions.flatMap((one) => one?.linkSuffixes ?? []) : [])
      .map((suffix) => main.replace(/\.\w+$/, suffix))
      .filter((path) => path !== main && existsSync(resolve(toolchain.root, path)));
    return [
      itemAt(main, product.kind !== "static"),
      ...(link === main ? [] : [itemAt(link, false)]),
      ...(product.kind === "static" ? [] : product.external.copies).map(([name]) =>
        itemAt(`${folder}/bin/${name}`, /\.(?:dll|so(?:\.\d+)*)$/i.test(name)),
      ),
      ...companions.map((path) => itemAt(path, path.endsWith(".wasm"))),
    ];
  });
}

/** The headers that the libraries' steps write, which their users see too. */
export function generatedHeaders({ products, toolchain, folder }: ShippedProducts): InstallFile[] {
  return products
    .flatMap(({ kind, steps }) => (isProgram(kind) ? [] : steps))
    .flatMap(({ name, outputs }) =>
      outputs.filter(isHeader).map((path) => ({
        path: `include/${path}`,
        source: resolve(toolchain.root, generatedFolder(folder, name), path),
      })),
    );
}
