import type { Context } from "../../system/context.ts";
import type { DebianArchive } from "../debian/archive.ts";
import type { Package } from "../receipt.ts";
import type { Recipe } from "../recipes.ts";
import type { PinnedFile } from "../transfer.ts";
import type { ReportProgress } from "./sources.ts";

export interface PackageInstall {
  recipe: Recipe;
  /** The files that a lock file or an earlier receipt demands. */
  pinned: PinnedFile[][] | undefined;
  context: Context;
  report: ReportProgress;
  store: {
    ensureAll(names: Readonly<Record<string, string>>): Promise<Record<string, Package>>;
    debian(): Promise<DebianArchive>;
  };
}

/** Turns a recipe into a package. The caller holds the package's install lock. */
export interface Installer {
  install(request: PackageInstall): Promise<Package>;
  /** Copies a folder that the user already has into the store. */
  importFolder(recipe: Recipe, folder: string, context: Context, report: ReportProgress): Promise<Package>;
}
