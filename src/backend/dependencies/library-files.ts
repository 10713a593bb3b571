// The files that a library of the catalog gets besides those of its own build.

import { copyFileSync, existsSync } from "node:fs";
import { dirname, join } from "node:path";
import { versionOf } from "../../deps/declared.ts";
import type { LibraryUsage } from "../../plan/library-usage.ts";
import type { Library } from "../../project/libraries/catalog.ts";
import { cachePath } from "../../system/cache-folders.ts";
import { writeIfChanged } from "../../system/files.ts";
import { sha256 } from "../../system/hash.ts";
import { textOf } from "../../system/shell.ts";
import { dialectOf } from "../../toolchain/dialects.ts";
import type { Toolchain } from "../../toolchain/model.ts";
import { libraryNameOf, modulesIn } from "./installed.ts";
import type { DependencyJob } from "./model.ts";

/** Writes a recipe's `helpers`, and returns their folder. Its name holds their hash, and so puts them in the cache key. */
export function writeHelpers({ name, helpers }: Library, cache: string): string {
  const folder = cachePath(cache, "environments", `helpers-${name}-${sha256(JSON.stringify(helpers)).slice(0, 12)}`);
  for (const [path, text] of Object.entries(helpers)) writeIfChanged(join(folder, path), text);
  return folder;
}

/**
 * Makes the recipe's `-l` and pkg-config names work where the library installs others, as many do for Microsoft's ABI:
 * `libxml2s.lib` becomes `xml2.lib` too.
 */
export function addMissingNames(
  { files }: LibraryUsage,
  { node }: DependencyJob,
  prefix: string,
  toolchain: Toolchain,
): void {
  const { libs = [], pkg = [] } = node.dependency.library?.names ?? {};
  for (const name of libs) {
    const forms = files.filter((file) => libraryNameOf(file)?.replace(/^lib/, "").startsWith(name));
    const [archive] = forms.sort((a, b) => a.length - b.length);
    if (!archive || !/(?<!\.dll)\.(?:a|lib)$/.test(archive)) continue;
    const usual = join(dirname(archive), dialectOf(toolchain).staticLibraryName(name));
    if (!existsSync(usual)) copyFileSync(archive, usual);
  }
  const installed = modulesIn(prefix);
  for (const name of pkg.filter((one) => !installed.includes(one))) {
    const lines = [`Name: ${name}`, "Description: built by Crossway", `Version: ${versionOf(node) ?? 0}`];
    writeIfChanged(join(prefix, "lib", "pkgconfig", `${name}.pc`), textOf([...lines, `Requires: ${node.name}`]));
  }
}
