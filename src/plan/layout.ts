import { posix } from "node:path";
import { objectFormatOf } from "../binary/formats.ts";
import type { Project } from "../project/model.ts";
import type { ResolvedProduct } from "../project/resolve-products.ts";
import type { Target } from "../target/model.ts";
import { dialectOf } from "../toolchain/dialects.ts";
import type { Toolchain } from "../toolchain/model.ts";

/** From the project's root. */
export function outputFolder(
  { buildDir }: Pick<Project, "buildDir">,
  target: Pick<Target, "name">,
  config: string,
): string {
  return posix.join(buildDir, target.name, config.toLowerCase());
}

/** Where a product's files go. `link` is what its users put on their link line. */
export function filesOf(
  {
    name: product,
    output: name = product,
    kind,
    settings,
  }: Pick<ResolvedProduct, "name" | "output" | "kind" | "settings">,
  toolchain: Toolchain,
  folder: string,
): { main?: string; link?: string } {
  const { programSuffix = "" } = toolchain.target;
  const { hasImportLibraries, sharedLibraryFolder, sharedLibraryFile } = objectFormatOf(toolchain.target);
  const dialect = dialectOf(toolchain);
  if (kind === "headers") return {};
  const archive = `${folder}/lib/${dialect.staticLibraryName(name)}`;
  if (kind === "static") return { main: archive, link: archive };
  const isShared = kind === "shared";
  const main = isShared
    ? `${folder}/${sharedLibraryFolder}/${sharedLibraryFile.replace("%", () => name)}`
    : `${folder}/bin/${name}${programSuffix}`;
  // A program that exports symbols gets one too, for its plugins to link against.
  if (hasImportLibraries && (isShared || settings.exportSymbols))
    return { main, link: `${folder}/lib/${dialect.importLibraryName(name)}` };
  return isShared ? { main, link: main } : { main };
}

/** A colon is no part of a file name on Windows, nor in a Makefile. */
function asFolder(name: string): string {
  return name.replace(":", "+");
}

export function objectFolder(folder: string, product: string): string {
  return `${folder}/obj/${asFolder(product)}`;
}

/** Where a step writes. */
export function generatedFolder(folder: string, step: string): string {
  return `${folder}/gen/${asFolder(step)}`;
}

/** Sources outside the root get their objects inside the build folder too. */
export function objectStem(folder: string, product: string, source: string): string {
  const near = source.startsWith(`${folder}/`) ? `_${source.slice(folder.length + 1)}` : source;
  const inside = near.replace(/^(?:([A-Za-z]):)?\//, "_root$1/").replace(/(?<=^|\/)\.\.(?=\/)/g, "_up");
  return `${objectFolder(folder, product)}/${inside}`;
}
