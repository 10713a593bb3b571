import { realpathSync } from "node:fs";
import type { Context } from "../../system/context.ts";
import { BuildError, usageError } from "../../system/errors.ts";
import { statIfPresent } from "../../system/stamp.ts";
import type { Installer, PackageInstall } from "../install/installer.ts";
import { atSite, publish } from "../install/publish.ts";
import type { Report } from "../install/sources.ts";
import { idOf, type Package } from "../receipt.ts";
import type { Recipe } from "../recipes.ts";
import { arrange, findFolders, providesOf } from "./layout.ts";
import { unpackPayloads } from "./payloads.ts";

/** Installs from VSIX files, MSI files and cabinets. They are pinned only after the user has accepted the licence. */
async function install({ recipe, pinned, context, report }: PackageInstall): Promise<Package> {
  if (!pinned)
    throw new BuildError(`the package ${recipe.name} is installed only on request, since it has a licence to accept`, {
      hint: `Run \`build package install ${recipe.name}\`.`,
    });
  const [vsix = [], msi = [], cabinets = []] = pinned;
  return atSite(recipe.name, context, report, async (site) => {
    const used = [vsix, msi, await unpackPayloads({ vsix, msi, cabinets }, site)];
    report({ phase: "setting up" });
    const folders = findFolders(site.work);
    const provides = providesOf(folders);
    if (!provides) {
      throw new BuildError("Microsoft's files do not have the headers and libraries in the expected folders", {
        hint: "Nothing was installed. Import a copy with `build package install msvc --import-directory DIR`.",
      });
    }
    arrange(folders, site.root, true);
    return publish(site, idOf(recipe.digest, used), { recipe: recipe.digest, files: used, provides });
  });
}

/** Copies what builds need out of a /winsysroot or xwin layout. */
function importFolder(recipe: Recipe, given: string, context: Context, report: Report): Promise<Package> {
  const folders = statIfPresent(given)?.isDirectory() ? findFolders(given) : new Map<string, string>();
  const provides = providesOf(folders);
  if (!provides) {
    throw usageError(`${given} does not hold Microsoft's headers and libraries`, {
      hint: 'Name the folder that holds "VC" and "Windows Kits", or xwin\'s "crt" and "sdk".',
    });
  }
  return atSite(recipe.name, context, report, async (site) => {
    report({ phase: "copying" });
    arrange(folders, site.root, false);
    return publish(site, undefined, { importedFrom: realpathSync(given), files: [], provides });
  });
}

export const installer: Installer = { install, importFolder };
