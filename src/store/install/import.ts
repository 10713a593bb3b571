import { existsSync, realpathSync } from "node:fs";
import { join } from "node:path";
import type { Context } from "../../system/context.ts";
import { usageError } from "../../system/errors.ts";
import { isInside } from "../../system/files.ts";
import { statIfPresent } from "../../system/stamp.ts";
import { fill } from "../../system/template.ts";
import type { Package } from "../receipt.ts";
import type { ImportLayout } from "../recipe-schema.ts";
import type { Recipe } from "../recipes.ts";
import { retargetLinksInside } from "../sysroot-links.ts";
import { copyTree } from "../unpack/copy-tree.ts";
import { probePackage, publish, stagingVariables, withStagingArea } from "./publish.ts";
import type { ReportProgress } from "./sources.ts";
import { performSteps } from "./steps.ts";

function layoutOf(recipe: Recipe, folder: string): ImportLayout {
  const asInstalled = recipe.route ? [{ ...recipe.route, steps: [] }] : [];
  const layouts = [...recipe.imports, ...asInstalled];
  const lacking = (layout: ImportLayout): string[] =>
    Object.values(layout.provides).filter((path) => !existsSync(join(folder, path)));
  const layout = layouts.find((one) => lacking(one).length === 0);
  if (layout) return layout;
  const wanted = [...new Set(layouts.flatMap((one) => lacking(one).slice(0, 1)))];
  throw usageError(`${folder} does not look like ${recipe.name}`, {
    hint: `Name the folder that holds ${wanted.join(" or ")}.`,
  });
}

/** Copies a folder that the user already has into the store. */
export function importFolder(
  recipe: Recipe,
  given: string,
  context: Context,
  report: ReportProgress,
): Promise<Package> {
  if (!statIfPresent(given)?.isDirectory()) {
    throw usageError(`${given} is not a folder`, {
      hint: "Unpack the archive first, and name the folder that it made.",
    });
  }
  const folder = realpathSync(given);
  const found = layoutOf(recipe, folder);
  if (isInside(folder, context.cache)) {
    throw usageError(`${given} contains Crossway's cache folder`, { hint: `Name the folder of ${recipe.name} alone.` });
  }
  return withStagingArea(recipe.name, context, report, async (staging) => {
    report({ phase: "copying" });
    await copyTree(folder, staging.root, context.signal);
    retargetLinksInside(staging.root, folder);
    const layout = fill(found, stagingVariables(staging));
    await performSteps(layout.steps, staging);
    await probePackage(layout, staging);
    return publish(staging, undefined, { importedFrom: folder, files: [], provides: layout.provides });
  });
}
