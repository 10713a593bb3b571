import { posix } from "node:path";
import type { ProductKind } from "../project/model.ts";
import type { Target } from "../target/model.ts";
import { dialectOf } from "../toolchain/dialects.ts";
import type { Toolchain } from "../toolchain/model.ts";

export const BUILD_FOLDER = "_build";

/** From the project's root. */
export function outputFolder(target: Pick<Target, "name">, config: string): string {
  return posix.join(BUILD_FOLDER, target.name, config.toLowerCase());
}

/** Where a product's files go. `link` is what its users put on their link line. */
export function filesOf(
  { name, kind }: { name: string; kind: ProductKind },
  toolchain: Toolchain,
  folder: string,
): { main?: string; link?: string } {
  const { format, programSuffix = "" } = toolchain.target;
  const dialect = dialectOf(toolchain);
  const inLib = (file: string): { main: string; link: string } => ({
    main: `${folder}/lib/${file}`,
    link: `${folder}/lib/${file}`,
  });
  if (kind === "headers") return {};
  if (kind === "static") return inLib(dialect.staticLibraryName(name));
  if (kind !== "shared") return { main: `${folder}/bin/${name}${programSuffix}` };
  // Windows looks for a DLL beside the program.
  if (format === "pe") return { ...inLib(dialect.importLibraryName(name)), main: `${folder}/bin/${name}.dll` };
  return inLib(`lib${name}.${format === "macho" ? "dylib" : "so"}`);
}

/** Sources outside the root get their objects inside the build folder too. */
export function objectStem(folder: string, product: string, source: string): string {
  const inside = source.replace(/^(?:([A-Za-z]):)?\//, "_root$1/").replace(/(?<=^|\/)\.\.(?=\/)/g, "_up");
  return `${folder}/obj/${product}/${inside}`;
}
