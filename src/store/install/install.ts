import { join } from "node:path";
import { BuildError, withPrefix } from "../../system/errors.ts";
import { allFinished } from "../../system/pool.ts";
import { fill } from "../../system/template.ts";
import { type DebianArchive, FileGoneError } from "../debian/archive.ts";
import { checkIntact } from "../integrity.ts";
import { type Package, packageIdOf, packageVariables, storeFolder } from "../receipt.ts";
import type { Route } from "../recipe-schema.ts";
import { packageSourceOf } from "../sources/registry.ts";
import type { Fetcher } from "../sources/source.ts";
import type { PinnedFile } from "../transfer.ts";
import { bind, rebind } from "./bind.ts";
import { importFolder } from "./import.ts";
import type { Installer, PackageInstall } from "./installer.ts";
import { probePackage, publish, stagingVariables, withStagingArea } from "./publish.ts";
import { fetchSources, unpackSources } from "./sources.ts";
import { makeLinks, performSteps } from "./steps.ts";

interface RouteInstall extends Omit<PackageInstall, "store"> {
  route: Route;
  /** The packages that the steps use. They install in parallel, and are awaited just before the steps. */
  needs: Promise<Record<string, Package>>;
  debian: DebianArchive;
}

export function pinRoute(route: Route, fetcher: Fetcher): Promise<PinnedFile[][]> {
  return allFinished(route.sources.map((spec) => packageSourceOf(spec).pin(spec, fetcher)));
}

async function pinAndFetch(
  request: RouteInstall,
  mayRefresh: boolean,
): Promise<{ files: PinnedFile[][]; archives: string[][] }> {
  const { route, pinned, report } = request;
  if (route.sources.length > 0) report({ phase: "reading the index" });
  const files = pinned ?? (await pinRoute(route, request));
  try {
    return { files, archives: await fetchSources(route.sources, files, request, { report, isLocked: !!pinned }) };
  } catch (error) {
    if (!(error instanceof FileGoneError) || pinned || !mayRefresh) throw error;
    // A point release replaced a file since the index was read.
    await request.debian.refresh();
    return pinAndFetch(request, false);
  }
}

/** Fetches, verifies, unpacks, probes and publishes one package. */
async function installRoute(request: RouteInstall): Promise<Package> {
  const { recipe, context, report } = request;
  const { signal } = context;
  const { files, archives } = await pinAndFetch(request, true);
  const id = packageIdOf(recipe.digest, files);
  return withStagingArea(recipe.name, context, report, async (staging) => {
    const placed = fill(request.route, stagingVariables(staging));
    makeLinks(placed.links, staging.root);
    await unpackSources(placed.sources, archives, staging.root, { report, signal });
    const needed = Object.values(placed.needs);
    if (needed.length > 0) report({ phase: `waiting for ${needed.join(", ")}` });
    const needs = await request.needs;
    for (const { folder } of Object.values(needs)) checkIntact(folder);
    const route = fill(placed, packageVariables(needs));
    report({ phase: "setting up" });
    await performSteps(route.steps, staging);
    const staged = await bind(route, staging.root, context.host, signal);
    await probePackage(route, staging);
    const binding = staged && { ...staged, root: join(storeFolder(context.cache), recipe.name, id, "root") };
    if (binding) await rebind(staging.root, binding, signal);
    return publish(staging, id, { recipe: recipe.digest, files, provides: route.provides, binding });
  });
}

async function install({ store, ...request }: PackageInstall): Promise<Package> {
  const { name, route } = request.recipe;
  if (!route) {
    throw new BuildError(`the package ${name} has no download for ${request.context.host.name}`, {
      hint: request.recipe.remedy,
    });
  }
  const needs = store.ensureAll(route.needs);
  const needsEnded = needs.catch(() => {});
  try {
    return await installRoute({ ...request, route, needs, debian: await store.debian() });
  } catch (error) {
    await needsEnded;
    const lacksName = error instanceof BuildError && !error.message.includes(name);
    throw lacksName ? withPrefix(`${name} could not be installed`, error) : error;
  }
}

/** For the recipes that list their sources and steps, which is nearly all of them. */
export const installer: Installer = { install, importFolder };
