import { statSync } from "node:fs";
import { type SessionOptions, withSession } from "../../resolve/session.ts";
import { installNeededPackages, type PackageScope } from "../../ship/needed-tools.ts";
import type { ImportedPackage } from "../../store/pack/import.ts";
import type { Package } from "../../store/receipt.ts";
import { Store } from "../../store/store.ts";
import type { Context } from "../../system/context.ts";
import { usageError } from "../../system/errors.ts";
import { asTask } from "../../system/events.ts";
import { resolveLinks } from "../../system/named-output.ts";
import { statIfPresent } from "../../system/stamp.ts";
import { formatBytes } from "../../system/units.ts";

export interface ExportOptions extends SessionOptions, PackageScope {
  /** Keeps a file whose index lists the same packages. */
  ifChanged?: boolean | undefined;
}

export interface Exported {
  packages: Package[];
  bytes: number;
  written: boolean;
}

function labelsOf(packages: readonly { name: string; id: string }[]): string {
  return packages.map(({ name, id }) => `${name}/${id}`).join(" ");
}

/** The packages in an existing export. Any other kind of file is rejected, because it would be overwritten. */
async function earlierContent(file: string, context: Context): Promise<string | undefined> {
  const stats = statIfPresent(file);
  if (!stats || (stats.isFile() && stats.size === 0)) return undefined;
  const { indexIn } = await import("../../store/pack/format.ts");
  const index = stats.isFile() ? await indexIn(file, context.env) : undefined;
  if (index) return index.host === context.host.name ? labelsOf(index.packages) : undefined;
  throw usageError(`${file} exists, and is not an earlier export`, { hint: "Name another file, or remove it first." });
}

/** Writes what the project needs for its targets as one file, and first installs whatever of that is missing. */
export async function exportPackages(file: string, options: ExportOptions, context: Context): Promise<Exported> {
  const earlier = await earlierContent(file, context);
  return withSession(options, context, async (session) => {
    const needed = await installNeededPackages(session, options);
    const packages = [...new Map(needed.map((found) => [found.folder, found])).values()];
    packages.sort((a, b) => (a.folder < b.folder ? -1 : 1));
    const written = !options.ifChanged || earlier !== labelsOf(packages);
    if (written) {
      const { writePack } = await import("../../store/pack/export.ts");
      const summarise = (): string => `written, ${formatBytes(statSync(file).size)}`;
      await asTask(
        context.emit,
        "export",
        (report) => writePack(resolveLinks(file), packages, context, report),
        summarise,
      );
    }
    return { packages, bytes: statSync(file).size, written };
  });
}

export async function importPackages(file: string, context: Context): Promise<ImportedPackage[]> {
  if (!statIfPresent(file)?.isFile()) {
    throw usageError(`${file} is not a file`, { hint: "Name a file that `build package export` wrote." });
  }
  const { readPack } = await import("../../store/pack/import.ts");
  const store = new Store(context);
  const arrivals = await readPack(file, store);
  for (const { name, receipt } of arrivals.map(({ found }) => found)) {
    const recipe = store.recipes.find(name);
    if (!recipe?.route || receipt.importedFrom || recipe.digest === receipt.recipe) continue;
    const message = `${name} comes from another version of Crossway, and this one will not use it`;
    context.emit({ type: "notice", level: "warning", message });
  }
  return arrivals;
}
