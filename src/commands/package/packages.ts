import { actionCacheFolder } from "../../engine/cache.ts";
import { cacheLimit, trimCache } from "../../engine/cache-limit.ts";
import { windowsToolsTarget } from "../../resolve/msvc-under-wine.ts";
import { type SessionOptions, withSession } from "../../resolve/session.ts";
import { lastUsed } from "../../store/locks.ts";
import { damageIn } from "../../store/manifest.ts";
import type { MsvcRequest } from "../../store/msvc/request.ts";
import { type Pruning, prune } from "../../store/prune.ts";
import { installedPackages, type Package } from "../../store/receipt.ts";
import type { Recipe } from "../../store/recipes.ts";
import type { Store } from "../../store/store.ts";
import type { PinnedFile } from "../../store/transfer.ts";
import { BuildError, usageError } from "../../system/errors.ts";
import { canonicalTarget } from "../../system/names.ts";
import { allFinished } from "../../system/pool.ts";
import { choicesHint } from "../../system/suggestions.ts";
import { ProfileCatalog } from "../../target/catalog.ts";
import { resolveTargets } from "../../target/resolve.ts";
import { packagesOf, projectIfAny } from "../targets.ts";
import { pruneScripts } from "./prune-scripts.ts";

export interface PackageInfo {
  name: string;
  description: string;
  installed: boolean;
  /** Whether this host can download it. If not, it can only be imported. */
  available: boolean;
  downloadBytes?: number | undefined;
  id?: string;
  path?: string;
  bytes?: number;
  importedFrom?: string | undefined;
  installedAt?: string;
  lastUsed?: string;
  provides?: Record<string, string>;
  files?: PinnedFile[];
}

export function describePackage(name: string, found: Package | undefined, store: Store): PackageInfo {
  const recipe: Recipe | undefined = store.recipes.find(name);
  const size = recipe?.route?.downloadSize;
  const facts = {
    name,
    description: recipe?.description ?? "",
    available: !!(recipe?.route ?? recipe?.installer),
    downloadBytes: size ? Number(size) * 1e6 : undefined,
  };
  if (!found) return { ...facts, installed: false };
  const { bytes, importedFrom, installed: installedAt, provides, files } = found.receipt;
  const used = lastUsed(store.context.cache, found).toISOString();
  return {
    ...facts,
    installed: true,
    id: found.id,
    path: found.root,
    bytes,
    importedFrom,
    installedAt,
    lastUsed: used,
    provides,
    files: files.flat(),
  };
}

/** Every package that has a recipe, or the named ones. */
export function listPackages(names: readonly string[], store: Store): PackageInfo[] {
  const recipes = names.length > 0 ? names.map((name) => store.recipes.get(name)) : store.recipes.all();
  return recipes.map((recipe) => describePackage(recipe.name, store.installed(recipe), store));
}

/** Every version in the store of the named packages, or of all. A name that is not installed is an error. */
export function installedAmong(names: readonly string[], store: Store): Package[] {
  const all = installedPackages(store.context.cache);
  const absent = names.find((name) => !all.some((found) => found.name === name));
  if (absent === undefined) return all.filter(({ name }) => names.length === 0 || names.includes(name));
  throw new BuildError(`${store.recipes.get(absent).name} is not installed`, {
    hint: `Run \`build package install ${absent}\`.`,
  });
}

/** Also fetches the sources of the project's dependencies. */
async function recipesOfProject(options: SessionOptions, { context }: Store): Promise<Recipe[]> {
  const { neededRecipes } = await import("../../resolve/needed-packages.ts");
  return withSession(options, context, async (session) => (await neededRecipes(session)).recipes);
}

/**
 * Installs packages by name. A target's name installs everything needed to build and run the project for it, or plain C
 * if there is no project.
 */
export async function installPackages(
  words: readonly string[],
  options: SessionOptions,
  store: Store,
): Promise<Package[]> {
  const { context, recipes } = store;
  const names = words.filter((word) => recipes.find(word));
  const targets = [...words.filter((word) => !names.includes(word)), ...(options.targets ?? [])];
  const wanted = names.map((name) => recipes.get(name));
  if (targets.length > 0 || names.length === 0) {
    const project = projectIfAny(options, context);
    const known = new ProfileCatalog(context.host, context.witness, project).spellings();
    const unknown = words.find(
      (word) => targets.includes(word) && /^[\w.+-]+$/.test(word) && ![...known, "all"].includes(canonicalTarget(word)),
    );
    if (unknown !== undefined) {
      throw usageError(`unknown package "${unknown}"`, {
        hint: choicesHint(unknown, [...recipes.all().map(({ name }) => name), ...known]),
      });
    }
    if (targets.length === 0 && !project?.targets) {
      throw usageError("there is nothing to install", {
        hint: "Name a package or a target. `build package list` lists the packages.",
      });
    }
    const chosen = { ...options, targets: targets.length > 0 ? targets : ["all"] };
    const usual = (): Recipe[] =>
      resolveTargets(project, chosen, context).flatMap((target) =>
        packagesOf(target, store).map((name) => recipes.get(name)),
      );
    wanted.push(...(project ? await recipesOfProject(chosen, store) : usual()));
  }
  return [...new Set(await allFinished(wanted.map((recipe) => store.ensure(recipe))))];
}

/** Microsoft's files, and with its compiler the runner that starts it. */
export async function installMsvcPackages(request: MsvcRequest, store: Store): Promise<Package[]> {
  const { requestMsvc } = await import("../../store/msvc/request.ts");
  const found = await requestMsvc(store.recipes.get("msvc"), request, store);
  if (!request.withTools) return [found];
  const { runner } = windowsToolsTarget(store);
  return [found, ...Object.values(await store.ensureAll(runner instanceof BuildError ? {} : runner.packages))];
}

export async function verifyPackages(
  names: readonly string[],
  store: Store,
): Promise<{ name: string; id: string; ok: boolean; problems: string[] }[]> {
  const verdicts = [];
  for (const { name, id, folder } of installedAmong(names, store)) {
    store.context.signal.throwIfAborted();
    const problems = await damageIn(folder);
    verdicts.push({ name, id, ok: problems.length === 0, problems });
  }
  return verdicts;
}

/** Prunes the store and trims the action cache. If `days` is 0, the whole action cache is removed. */
export function pruneCache(days: number, store: Store): Pruning {
  const { context } = store;
  const { removed, bytes } = prune(store, days);
  const ofActions = trimCache(actionCacheFolder(context), days === 0 ? 0 : cacheLimit(context.env));
  return { removed, bytes: bytes + ofActions + pruneScripts(context.cache, days) };
}
