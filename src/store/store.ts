import { join } from "node:path";
import type { Context } from "../system/context.ts";
import { asBuildError, BuildError, withPrefix } from "../system/errors.ts";
import { asTask } from "../system/events.ts";
import { type Lock, withLock } from "../system/lock.ts";
import { remembered } from "../system/memo.ts";
import { allFinished } from "../system/pool.ts";
import { formatBytes } from "../system/units.ts";
import type { DebianArchive } from "./debian/archive.ts";
import type { Installer } from "./install/installer.ts";
import type { ReportProgress } from "./install/sources.ts";
import { checkIntact } from "./integrity.ts";
import { commandsLockPath, downloadsLockPath, holdForUse, installLockPath, useLockPath } from "./locks.ts";
import { type Package, packageIdOf, readPackage, receiptPath, storeFolder, versionsOf } from "./receipt.ts";
import { type Recipe, RecipeBook } from "./recipes.ts";
import type { PinnedFile } from "./transfer.ts";

/** The part of a lock file that pins packages. */
export interface Pins {
  /** The files that the package must be made of, if it is locked. */
  filesOf(recipe: Recipe): PinnedFile[][] | undefined;
  /** Under --locked, throws for a package that the lock file lacks. It is called before anything is fetched. */
  admit(recipe: Recipe): void;
  /** Whether `admit` would throw. */
  refuses(recipe: Recipe): boolean;
  /** Called for every package that the command uses. */
  used(recipe: Recipe, found: Package): void;
}

/** Makes a package that no route describes. It is called under the package's install lock. */
export type MakePackage = (report: ReportProgress) => Promise<Package>;

/** By a recipe's `installer`. Most commands install nothing, so each is loaded when it is needed. */
const INSTALLERS: Record<NonNullable<Recipe["installer"]> | "route", () => Promise<{ installer: Installer }>> = {
  route: () => import("./install/install.ts"),
  msvc: () => import("./msvc/install.ts"),
};

async function installerOf(recipe: Recipe): Promise<Installer> {
  return (await INSTALLERS[recipe.installer ?? "route"]()).installer;
}

/** The user's packages. Installs what is missing, once, and keeps what it handed out from being removed. */
export class Store {
  readonly recipes: RecipeBook;
  readonly context: Context;
  readonly #pins: Pins | undefined;
  readonly #wanted = new Map<string, Promise<Package>>();
  readonly #held: Lock[] = [];
  /** The folders of the packages that were handed out, until `checkPackagesIntact` has passed them. */
  readonly #unchecked = new Set<string>();
  #debian: Promise<DebianArchive> | undefined;
  #cacheHeld: Promise<void> | undefined;

  constructor(context: Context, pins?: Pins) {
    this.context = context;
    this.#pins = pins;
    this.recipes = new RecipeBook(context.host, context.witness);
  }

  /** Keeps `prune` away from the cache's indexes and scripts until this store is closed. */
  holdCache(): Promise<void> {
    this.#cacheHeld ??= this.#hold(commandsLockPath(this.context.cache));
    return this.#cacheHeld;
  }

  async debian(): Promise<DebianArchive> {
    await this.holdCache();
    this.#debian ??= import("./debian/archive.ts").then(({ openDebianArchive }) => openDebianArchive(this.context));
    return this.#debian;
  }

  /** The version that a build would use, if it is there. An imported copy comes before the recipe's. */
  installed(wanted: string | Recipe): Package | undefined {
    const recipe = this.#recipeOf(wanted);
    const { cache, witness } = this.context;
    witness.list(join(storeFolder(cache), recipe.name));
    const pinned = this.#pins?.filesOf(recipe);
    const versions = versionsOf(cache, recipe.name);
    const isCurrent = ({ id, receipt }: Package): boolean =>
      id === packageIdOf(recipe.digest, receipt.files) && (!pinned || id === packageIdOf(recipe.digest, pinned));
    return versions.find(({ receipt }) => receipt.importedFrom) ?? versions.find(isCurrent);
  }

  /** Throws if --locked forbids the package or one that it is made from, whether or not they are installed. */
  checkPinned(name: string): void {
    const recipe = this.recipes.get(name);
    this.#pins?.admit(recipe);
    for (const need of Object.values(recipe.route?.needs ?? {})) this.checkPinned(need);
  }

  /** Whether --locked and --offline leave the package within reach. */
  mayProvide(recipe: Recipe): boolean {
    if (this.#pins?.refuses(recipe)) return false;
    return !this.context.offline || !recipe.route?.sources.length || this.installed(recipe) !== undefined;
  }

  ensure(wanted: string | Recipe, make?: MakePackage): Promise<Package> {
    const recipe = this.#recipeOf(wanted);
    return remembered(this.#wanted, `${recipe.name} ${recipe.digest}`, () => this.#obtain(recipe, make));
  }

  async ensureAll(names: Readonly<Record<string, string>>): Promise<Record<string, Package>> {
    const ensureRole = async ([role, name]: [string, string]): Promise<[string, Package]> => [
      role,
      await this.ensure(name),
    ];
    return Object.fromEntries(await allFinished(Object.entries(names).map(ensureRole)));
  }

  /** Throws if a package that was handed out is damaged. For builds that do not tell which files they read. */
  checkPackagesIntact(): void {
    for (const folder of this.#unchecked) {
      checkIntact(folder);
      this.#unchecked.delete(folder);
    }
  }

  /** Makes the package anew from `pinned`, or else from today's files. */
  reinstall(recipe: Recipe, pinned?: PinnedFile[][]): Promise<Package> {
    return this.change(recipe.name, (report) => this.#install(recipe, pinned, report));
  }

  import(name: string, folder: string): Promise<Package> {
    const recipe = this.recipes.get(name);
    return this.change(name, async (report) =>
      (await installerOf(recipe)).importFolder(recipe, folder, this.context, report),
    );
  }

  /** Runs `work` as a task, while no other process makes or removes a package of this name. */
  change(name: string, work: MakePackage): Promise<Package> {
    const { cache, signal, emit, witness } = this.context;
    // Downloads read proxy settings, whose credentials must not be recorded.
    witness.markIncomplete();
    const locked = async (report: ReportProgress): Promise<Package> => {
      const onWait = (): void => {
        const phase = "waiting for another build command";
        report({ phase });
        // A log shows no phases, and the wait may be long.
        emit({
          type: "notice",
          level: "note",
          message: `${phase} that is installing or removing ${name}`,
          isPassing: true,
        });
      };
      try {
        return await withLock(installLockPath(cache, name), { signal, onWait }, () =>
          withLock(downloadsLockPath(cache), { signal, onWait, shared: true }, () => work(report)),
        );
      } catch (error) {
        const fault = error instanceof BuildError ? undefined : asBuildError(error);
        throw fault ? withPrefix(`${name} could not be installed in ${cache}`, fault) : error;
      }
    };
    return asTask(emit, name, locked, ({ receipt }) => `installed, ${formatBytes(receipt.bytes)}`);
  }

  /** For what lasts as long as the command, such as a connection. */
  whenClosed(release: () => void): void {
    this.#held.push({ release });
  }

  close(): void {
    for (const lock of this.#held.splice(0)) lock.release();
    this.#wanted.clear();
    this.#unchecked.clear();
    this.#cacheHeld = undefined;
  }

  async #hold(lockPath: string): Promise<void> {
    this.#held.push(await holdForUse(lockPath, this.context.signal));
  }

  #recipeOf(wanted: string | Recipe): Recipe {
    return typeof wanted === "string" ? this.recipes.get(wanted) : wanted;
  }

  async #obtain(recipe: Recipe, make: MakePackage | undefined): Promise<Package> {
    const { cache, witness } = this.context;
    const isUsable = (one: Package | undefined): one is Package =>
      one !== undefined && (one.receipt.binding?.root ?? one.root) === one.root && this.#looksComplete(one);
    let found = this.installed(recipe);
    if (!found?.receipt.importedFrom) this.#pins?.admit(recipe);
    if (isUsable(found)) {
      await this.#hold(useLockPath(cache, found));
      // Another process may have removed it just before it was held.
      if (!readPackage(cache, found.name, found.id)) return this.#obtain(recipe, make);
    } else {
      found = await this.change(recipe.name, async (report) => {
        const provided = await this.#provide(recipe, make, report);
        await this.#hold(useLockPath(cache, provided));
        return provided;
      });
    }
    // A dependency's own build may write to its sources.
    if (!found.name.startsWith("source-")) this.#unchecked.add(found.folder);
    witness.stat(receiptPath(found.folder));
    this.#pins?.used(recipe, found);
    return found;
  }

  /** A quick check, cheap enough for every command. `package verify` reads every file. */
  #looksComplete({ root, receipt }: Package): boolean {
    return [".", ...Object.values(receipt.provides)].every((path) => this.context.witness.exists(join(root, path)));
  }

  async #provide(recipe: Recipe, make: MakePackage | undefined, report: ReportProgress): Promise<Package> {
    const found = this.installed(recipe);
    if (found && this.#looksComplete(found)) {
      const { relocate } = await import("./install/bind.ts");
      return relocate(found, this.context.signal);
    }
    if (found?.receipt.importedFrom || (found && recipe.installer)) {
      throw new BuildError(`files of the ${recipe.installer ? "" : "imported "}package ${recipe.name} are missing`, {
        hint: `Run \`build package repair ${recipe.name}\`.`,
      });
    }
    if (make) return make(report);
    // A lock file is no consent to a licence, so its pins never reach a special installer.
    return this.#install(recipe, recipe.installer ? undefined : this.#pins?.filesOf(recipe), report);
  }

  async #install(recipe: Recipe, pinned: PinnedFile[][] | undefined, report: ReportProgress): Promise<Package> {
    return (await installerOf(recipe)).install({ recipe, pinned, context: this.context, report, store: this });
  }
}
