import { join } from "node:path";
import type { Context } from "../../system/context.ts";
import { allFinished } from "../../system/pool.ts";
import { fill } from "../../system/template.ts";
import { type DebianArchive, FileGoneError } from "../debian/archive.ts";
import { idOf, type Package, packageVariables, storeFolder } from "../receipt.ts";
import type { Route } from "../recipe-schema.ts";
import type { Recipe } from "../recipes.ts";
import { checkSeal } from "../seals.ts";
import type { PinnedFile } from "../transfer.ts";
import { bind, rebind } from "./bind.ts";
import { atSite, prove, publish, siteVariables } from "./publish.ts";
import { type Fetcher, fetchSources, pinSource, type Report, unpackSources } from "./sources.ts";
import { makeLinks, performStep } from "./steps.ts";

export interface PackageInstall {
  recipe: Recipe;
  route: Route;
  /** The files that a lock or an earlier receipt demands. */
  pinned: PinnedFile[][] | undefined;
  /** Installed meanwhile. Awaited only once the steps need them. */
  needs: Promise<Record<string, Package>>;
  debian: DebianArchive;
  context: Context;
  report: Report;
}

export function pinRoute(route: Route, fetcher: Fetcher): Promise<PinnedFile[][]> {
  return allFinished(route.sources.map((source) => pinSource(source, fetcher)));
}

async function obtain(
  order: PackageInstall,
  mayRefresh: boolean,
): Promise<{ files: PinnedFile[][]; archives: string[][] }> {
  const { route, pinned, report } = order;
  if (route.sources.length > 0) report({ phase: "reading the index" });
  const files = pinned ?? (await pinRoute(route, order));
  try {
    return { files, archives: await fetchSources(route.sources, files, order, { report, isLocked: !!pinned }) };
  } catch (error) {
    if (!(error instanceof FileGoneError) || pinned || !mayRefresh) throw error;
    // A point release replaced a file since the index was read.
    await order.debian.refresh();
    return obtain(order, false);
  }
}

/** Fetches, verifies, unpacks, proves and publishes one package. The caller holds its install lock. */
export async function install(order: PackageInstall): Promise<Package> {
  const { recipe, context, report } = order;
  const { signal } = context;
  const { files, archives } = await obtain(order, true);
  const id = idOf(recipe.digest, files);
  return atSite(recipe.name, context, report, async (site) => {
    const placed = fill(order.route, siteVariables(site));
    makeLinks(placed.links, site.root);
    await unpackSources(placed.sources, archives, site.root, { report, signal });
    const needed = Object.values(placed.needs);
    if (needed.length > 0) report({ phase: `waiting for ${needed.join(", ")}` });
    const needs = await order.needs;
    for (const { folder } of Object.values(needs)) checkSeal(folder);
    const route = fill(placed, packageVariables(needs));
    report({ phase: "setting up" });
    for (const step of route.steps) await performStep(step, site);
    const staged = await bind(route, site.root, context.host, signal);
    await prove(route, site);
    const binding = staged && { ...staged, root: join(storeFolder(context.cache), recipe.name, id, "root") };
    if (binding) await rebind(site.root, binding, signal);
    return publish(site, id, { recipe: recipe.digest, files, provides: route.provides, binding });
  });
}
