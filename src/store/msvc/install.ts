import { realpathSync } from "node:fs";
import type { Context } from "../../system/context.ts";
import { BuildError, usageError } from "../../system/errors.ts";
import { statIfPresent } from "../../system/stamp.ts";
import type { Installer, PackageInstall } from "../install/installer.ts";
import { publish, withStagingArea } from "../install/publish.ts";
import type { ReportProgress } from "../install/sources.ts";
import { type Package, packageIdOf } from "../receipt.ts";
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
  return withStagingArea(recipe.name, context, report, async (staging) => {
    const used = [vsix, msi, await unpackPayloads({ vsix, msi, cabinets }, staging)];
    report({ phase: "setting up" });
    const folders = findFolders(staging.work);
    const provides = providesOf(folders);
    if (!provides) {
      throw new BuildError("Microsoft's files do not have the headers and libraries in the expected folders", {
        hint: "Nothing was installed. Import a copy with `build package install msvc --import-directory DIR`.",
      });
    }
    arrange(folders, staging.root, true);
    return publish(staging, packageIdOf(recipe.digest, used), { recipe: recipe.digest, files: used, provides });
  });
}

/** Copies what builds need out of a /winsysroot or xwin layout. */
function importFolder(recipe: Recipe, given: string, context: Context, report: ReportProgress): Promise<Package> {
  const folders = statIfPresent(given)?.isDirectory() ? findFolders(given) : new Map<string, string>();
  const provides = providesOf(folders);
  if (!provides) {
    throw usageError(`${given} does not hold Microsoft's headers and libraries`, {
      hint: 'Name the folder that holds "VC" and "Windows Kits", or xwin\'s "crt" and "sdk".',
    });
  }
  return withStagingArea(recipe.name, context, report, async (staging) => {
    report({ phase: "copying" });
    arrange(folders, staging.root, false);
    return publish(staging, undefined, { importedFrom: realpathSync(given), files: [], provides });
  });
}

export const installer: Installer = { install, importFolder };
