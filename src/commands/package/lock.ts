import { join } from "node:path";
import { debianPackages } from "../../deps/declared.ts";
import { resolveGraph } from "../../deps/graph.ts";
import { knownBuildTools } from "../../project/libraries/build-tools.ts";
import { requestedLibraries, unwrittenRequest } from "../../project/libraries/requests.ts";
import { loadProject } from "../../project/load/load.ts";
import type { Project } from "../../project/model.ts";
import { isStep } from "../../project/parts.ts";
import { usualConfigs } from "../../project/resolve-settings.ts";
import {
  buildToolPackages,
  type ProjectSurvey,
  recipesFor,
  shippingTools,
  withNeeds,
} from "../../resolve/needed-packages.ts";
import type { SessionOptions } from "../../resolve/session.ts";
import { type Supplied, suppliedSoFar, toolsStartedBy } from "../../resolve/supplied.ts";
import { pinRoute } from "../../store/install/install.ts";
import * as lockFile from "../../store/lock-file.ts";
import { type Recipe, RecipeBook } from "../../store/recipes.ts";
import type { Store } from "../../store/store.ts";
import type { Context } from "../../system/context.ts";
import { unlessBuildError, usageError } from "../../system/errors.ts";
import { asTask } from "../../system/events.ts";
import { writeIfChanged } from "../../system/files.ts";
import { type Host, KNOWN_HOSTS } from "../../system/host.ts";
import { resolveLinks } from "../../system/named-output.ts";
import { allFinished } from "../../system/pool.ts";
import { choicesHint } from "../../system/suggestions.ts";
import { ProfileCatalog } from "../../target/catalog.ts";
import type { Target } from "../../target/model.ts";
import { resolveTarget, resolveTargets } from "../../target/resolve.ts";
import { selectProfiles } from "../../target/select.ts";

export interface LockRequest extends SessionOptions {
  /** Updates the named packages and dependencies to their latest versions, or all of them if there are no names. */
  update: boolean;
  names: readonly string[];
}

export interface LockResult {
  path: string;
  /** The names whose entries were added, replaced or removed. */
  changed: string[];
  packages: string[];
  dependencies: string[];
}

/** The targets as a host of that kind would build them, leaving out those that it cannot. */
function targetsOn(host: Host, project: Project, options: SessionOptions, real: Context): Target[] {
  const context = { ...real, host, emit: () => {} };
  const catalog = new ProfileCatalog(host, context.witness, project);
  return selectProfiles(catalog, project, options, context.emit).flatMap((profile) => {
    // A machine with no compiler, or without the Debian packages, builds for itself from the store.
    const fromStore = profile.isHost ? { ...options, triple: profile.triple } : options;
    return unlessBuildError(() => resolveTarget(profile, fromStore, catalog, context)) ?? [];
  });
}

function recipesOn(
  host: Host,
  survey: ProjectSurvey,
  options: SessionOptions,
  supplied: readonly Supplied[],
): Recipe[] {
  const { project, context } = survey;
  const book = new RecipeBook(host, context.witness);
  const targets = targetsOn(host, project, options, context);
  const building = targets.flatMap((target) =>
    // Include routes that need a user-installed package, such as Microsoft's SDK, because a teammate may use them.
    target.routes.flatMap((route) => recipesFor(target, route, survey, book)),
  );
  // Some machines have these, so a lock file is not out of date for lacking them.
  const ofSteps = toolsStartedBy(project.parts.filter(isStep), project, context.witness)
    .map(({ tool }) => tool)
    .filter((tool) => survey.admits?.([book.get(tool)]));
  const ofBuilds = supplied.flatMap(({ name, library }) => (library ? [] : name));
  const tools = [...buildToolPackages(survey), ...shippingTools(targets), ...ofSteps, ...ofBuilds];
  return withNeeds([...building, ...tools.flatMap((name) => book.find(name) ?? [])], book);
}

function changedNames(before: lockFile.LockData, after: lockFile.LockData): string[] {
  const [was, now] = [before, after].map((data) => JSON.parse(lockFile.formatLock(data)));
  return (["dependencies", "packages"] as const).flatMap((key) =>
    Object.keys({ ...was[key], ...now[key] }).filter(
      (name) => JSON.stringify(was[key][name]) !== JSON.stringify(now[key][name]),
    ),
  );
}

/** What builds on this machine have found the project to require, and what those elsewhere have added to the lock. */
function suppliedTo(project: Project, lock: lockFile.LockData | undefined, { witness }: Context): Supplied[] {
  if (!project.adapter) return [];
  const built = suppliedSoFar(project, witness);
  const locked = project.catalog.all().filter(({ name }) => lock?.packages[`source-${name}`]);
  const tools = Object.keys(knownBuildTools(witness)).filter((name) => lock?.packages[name]);
  const others = [...locked.map((library) => ({ name: library.name, library })), ...tools.map((name) => ({ name }))];
  return [...built, ...others.map((one) => ({ ...one, stage: "plain" as const }))];
}

/** Writes `build.lock` for every kind of host. Reads indexes and the dependencies' sources, and installs no toolchain. */
export async function lockProject(request: LockRequest, store: Store): Promise<LockResult> {
  const { context } = store;
  const { names, update, locked } = request;
  const whole = loadProject(request, context.witness);
  // build.local.yaml is personal, so it does not affect the lock file.
  const files = whole.files.filter(({ isLocal }) => !isLocal);
  const local = requestedLibraries(
    whole.files.filter(({ isLocal }) => isLocal),
    whole.catalog,
  );
  const shared = whole.libraries.filter(
    ({ location }) => !local.some((one) => one.location.locate === location.locate),
  );
  const read = (): lockFile.LockData | undefined => lockFile.readLock(whole.root, context);
  const existing = update && names.length === 0 ? unlessBuildError(read) : read();
  const supplied = suppliedTo(whole, existing, context);
  const added = supplied.flatMap(({ library }) => (library ? unwrittenRequest(library) : []));
  // A lock file is not out of date for lacking what only a manifest names.
  const kept = shared.filter(
    ({ library, servedTo }) => !servedTo || !locked || existing?.packages[`source-${library.name}`],
  );
  const project = { ...whole, files, libraries: [...kept, ...added] };
  const targets = request.targets ?? ["all", project.files[0]?.value.defaultTarget ?? "host"];
  const options = { ...request, targets };
  resolveTargets(project, options, context);

  const before = existing ?? lockFile.emptyLock();
  const known = [...Object.keys(before.dependencies), ...Object.keys(before.packages)];
  const unknown = names.find((name) => !known.includes(name));
  if (unknown !== undefined)
    throw usageError(`${lockFile.LOCK_FILE} has no "${unknown}" to update`, { hint: choicesHint(unknown, known) });
  const isKept = (name: string): boolean => !(names.length > 0 ? names.includes(name) : update);

  const after = lockFile.emptyLock();
  const lock: lockFile.DependencyPins = {
    dependency: (name, wanted) => (isKept(name) ? lockFile.matchingDependency(before, name, wanted) : undefined),
    addDependency: (name, entry) => Object.assign(after.dependencies, { [name]: entry }),
  };
  const graph = await resolveGraph(project, { store, lock, isUpdate: true });
  // A lock file is not out of date for lacking a runtime that the build can do without.
  const isPinned = (recipe: Recipe): boolean => !lockFile.requestOf(recipe) || !!lockFile.pinsIn(before, recipe);
  const admits = (all: readonly Recipe[]): boolean => !locked || all.every(isPinned);
  const survey = { project, graph, configs: usualConfigs(project), context, admits };
  const wanted = KNOWN_HOSTS.flatMap((host) => recipesOn(host, survey, options, supplied)).filter(lockFile.requestOf);
  const distinct = new Map(wanted.map((recipe) => [`${recipe.name} ${lockFile.requestOf(recipe)}`, recipe]));

  // Keep the entries that builds of other targets added.
  const isElsewhere = (name: string): boolean =>
    !wanted.some((recipe) => recipe.name === name) &&
    (!name.startsWith("debian-") || debianPackages(project, graph).length > 0);
  after.packages = Object.fromEntries(
    Object.entries(before.packages).filter(([name]) => isKept(name) && isElsewhere(name)),
  );
  const debian = await store.debian();
  if (update && !context.offline) await debian.refresh();
  const pin = async (recipe: Recipe): Promise<void> => {
    const kept = isKept(recipe.name) ? lockFile.pinsIn(before, recipe) : undefined;
    if (recipe.route) lockFile.setPins(after, recipe, kept ?? (await pinRoute(recipe.route, { context, debian })));
  };
  await asTask(
    context.emit,
    "package indexes",
    () => allFinished([...distinct.values()].map(pin)),
    () => "read",
  );

  const path = join(project.root, lockFile.LOCK_FILE);
  const changed = changedNames(before, after);
  if (locked && (!existing || changed.length > 0))
    throw lockFile.driftError(`${lockFile.LOCK_FILE} is out of date for ${changed.join(", ")}`);
  if (!existing || changed.length > 0) writeIfChanged(resolveLinks(path), lockFile.formatLock(after));
  return {
    path,
    changed,
    packages: Object.keys(after.packages).sort(),
    dependencies: Object.keys(after.dependencies).sort(),
  };
}
