// biome-ignore lint/plugin/witness: it looks only into an archive that was just unpacked.
import { cpSync, lstatSync, renameSync, rmdirSync } from "node:fs";
import { join, posix, relative, resolve } from "node:path";
import type { Dependency, DependencyOrigin } from "../project/dependencies.ts";
import { errorAt } from "../project/yaml/location.ts";
import { builtRecipe, ensureBuilt } from "../store/built-package.ts";
import { applyPatch, checkOut, publicAddress, resolveRef } from "../store/git.ts";
import type { StagingArea } from "../store/install/steps.ts";
import type { DependencyPins } from "../store/lock-file.ts";
import { storeFolder } from "../store/receipt.ts";
import { routeOf } from "../store/recipe-schema.ts";
import { digestOf, hostVariables, type Recipe } from "../store/recipes.ts";
import type { Store } from "../store/store.ts";
import type { PinnedFile } from "../store/transfer.ts";
import { unlessBuildError } from "../system/errors.ts";
// biome-ignore lint/plugin/witness: it lists only an archive that was just unpacked.
import { isInside, namesIn, removeTree } from "../system/files.ts";
import { sha256 } from "../system/hash.ts";
import type { Host } from "../system/host.ts";
import { fill } from "../system/template.ts";

export interface SourceFetchOptions {
  store: Store;
  lock: DependencyPins | undefined;
  /** Resolves every unlocked git ref again, even if it was resolved recently. */
  isUpdate?: boolean;
  /** The source comes from build.local.yaml, so it must not be written to the shared lock file. */
  isOwnChoice?: boolean;
}

/** A dependency's files on this machine. */
export interface DependencySource {
  folder: string;
  /** The folder is in the store, so its content never changes. */
  isImmutable: boolean;
  /** The target's system has the library, so there is no source. */
  isBuiltIn?: boolean;
  /** The store's package that holds it. */
  package?: string;
  commit?: string | undefined;
  /** The file from Debian's archive that it was unpacked from. */
  archive?: PinnedFile | undefined;
}

export function describeOrigin(origin: DependencyOrigin): string {
  if ("path" in origin) return origin.path;
  if ("debian" in origin) return `Debian's source package ${origin.debian}`;
  return "git" in origin
    ? `${publicAddress(origin.git)} at ${origin.ref}`
    : `${publicAddress(origin.url)} (${origin.sha256.slice(0, 12)})`;
}

async function unpackArchive({ url, sha256 }: { url: string; sha256: string }, install: StagingArea): Promise<void> {
  const { context, work, root, report } = install;
  const [{ fetchRelease }, { unpack }] = await Promise.all([
    import("../store/net/release.ts"),
    import("../store/unpack/unpack.ts"),
  ]);
  const file = { name: posix.basename(publicAddress(url)), version: "", path: url, sha256 };
  const archive = await fetchRelease(file, context, (_file, done, total) =>
    report({ phase: "downloading", unit: "bytes", done, total }),
  );
  report({ phase: "unpacking" });
  const all = join(work, "all");
  await unpack(archive, all, { signal: context.signal }).catch((error: unknown) => {
    removeTree(all);
    throw error;
  });
  const [first, ...others] = namesIn(all).filter((name) => name !== "__MACOSX");
  const isWrapped =
    first !== undefined && first !== "include" && others.length === 0 && lstatSync(join(all, first)).isDirectory();
  rmdirSync(root);
  renameSync(isWrapped ? join(all, first) : all, root);
}

async function download(
  dependency: Dependency,
  origin: Exclude<DependencyOrigin, { path: string } | { debian: string }>,
  fetching: SourceFetchOptions,
): Promise<DependencySource> {
  const { name, patches } = dependency;
  const { store, lock, isOwnChoice, isUpdate = false } = fetching;
  const wanted =
    "git" in origin
      ? { git: publicAddress(origin.git), ref: origin.ref }
      : { url: publicAddress(origin.url), sha256: origin.sha256 };
  // --locked does not refuse a source that build.local.yaml chose.
  const locked = isOwnChoice ? unlessBuildError(() => lock?.dependency(name, wanted)) : lock?.dependency(name, wanted);
  const lockedCommit = locked && "commit" in locked ? locked.commit : undefined;
  const content =
    "git" in origin ? (lockedCommit ?? (await resolveRef(origin, origin.ref, store, isUpdate))) : origin.sha256;
  const patchHashes = patches.map((patch) => sha256(store.context.witness.read(patch) ?? ""));
  const found = await ensureBuilt(builtRecipe(`source-${name}`, [content, patchHashes]), store, async (install) => {
    install.report({ phase: "fetching" });
    await ("git" in origin ? checkOut(origin, content, install.root, store) : unpackArchive(origin, install));
    for (const patch of patches) await applyPatch(patch, install.root, store);
  });
  if (!isOwnChoice) lock?.addDependency(name, wanted.git === undefined ? wanted : { ...wanted, commit: content });
  return { folder: found.root, isImmutable: true, package: found.name, commit: "git" in origin ? content : undefined };
}

/** The store's recipe for the source of a library of the catalog, which `build.lock` pins like any package. */
export function sourceRecipeOf({ name, origin }: Pick<Dependency, "name" | "origin">, host: Host): Recipe | undefined {
  if (!("debian" in origin)) return undefined;
  const { debian: debianSource, release, keep, drop, needs, steps } = origin;
  const written = { sources: [{ debianSource, release, keep, drop }], needs, steps } as Parameters<typeof routeOf>[0];
  const route = routeOf(fill(written, hostVariables(host)));
  return { name: `source-${name}`, description: `the source of ${name}`, route, imports: [], digest: digestOf(route) };
}

async function fromDebian(dependency: Dependency, store: Store): Promise<DependencySource> {
  const { name, patches } = dependency;
  const plain = await store.ensure(sourceRecipeOf(dependency, store.context.host) as Recipe);
  const patchHashes = patches.map((patch) => sha256(store.context.witness.read(patch) ?? ""));
  const patch = async ({ root }: StagingArea): Promise<void> => {
    cpSync(plain.root, root, { recursive: true, verbatimSymlinks: true });
    for (const file of patches) await applyPatch(file, root, store);
  };
  const recipe = builtRecipe(`source-${name}-patched`, [plain.id, patchHashes]);
  const found = patches.length > 0 ? await ensureBuilt(recipe, store, patch) : plain;
  return { folder: found.root, isImmutable: true, package: found.name, archive: plain.receipt.files[0]?.[0] };
}

export async function fetchSource(dependency: Dependency, fetching: SourceFetchOptions): Promise<DependencySource> {
  const { name, origin, subdir, location } = dependency;
  const { cache, witness } = fetching.store.context;
  const source =
    "path" in origin
      ? { folder: origin.path, isImmutable: isInside(storeFolder(cache), origin.path) }
      : await ("debian" in origin ? fromDebian(dependency, fetching.store) : download(dependency, origin, fetching));
  const folder = resolve(source.folder, subdir);
  if (!isInside(source.folder, folder) || !witness.stat(folder)?.isDirectory()) {
    const [shown, hint] =
      subdir === "."
        ? [folder, 'A "path" starts from the folder of the file that names it.']
        : [relative(source.folder, folder), `"subdir" must name a folder within ${source.folder}.`];
    throw errorAt(location, `the dependency "${name}" has no folder ${shown}`, hint);
  }
  return { ...source, folder: source.isImmutable ? folder : witness.realPath(folder) };
}
