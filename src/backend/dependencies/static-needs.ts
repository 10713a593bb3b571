import { addUp, type LibraryUsage } from "../../plan/library-usage.ts";
import type { Settings } from "../../project/model.ts";
import { libraryNameOf } from "./installed.ts";
import type { BuiltDependency } from "./model.ts";

export function withModules(settings: Settings, modules: LibraryUsage): Settings {
  const keys = ["include", "defines", "cflags", "ldflags", "libs"] as const;
  return { ...settings, ...Object.fromEntries(keys.map((key) => [key, [...settings[key], ...modules[key]]])) };
}

/**
 * What static libraries of the catalog need of their users. CMake's Find modules and configure's checks name only the
 * library itself, as a shared one needs no more.
 */
export function staticNeedsOf(dependencies: readonly BuiltDependency[]): LibraryUsage {
  const libraries = dependencies.filter(({ node }) => node.dependency.library).reverse();
  const neededFiles = ({ node, usage: { files } }: BuiltDependency): string[] =>
    libraries.some((user) => user.node.needs.includes(node))
      ? files
      : files.filter((file) => node.dependency.library?.innerLibraries.includes(libraryNameOf(file) ?? ""));
  return addUp([
    { libs: libraries.flatMap(neededFiles) },
    ...libraries.map(({ usage: { defines, libs } }) => ({ defines, libs })),
  ]);
}
