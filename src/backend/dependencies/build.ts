import { appendFileSync } from "node:fs";
import { join } from "node:path";
import { stripVTControlCharacters } from "node:util";
import { versionOf } from "../../deps/declared.ts";
import { aboutDependency, type DependencyNode, withAllNeededNodes } from "../../deps/graph.ts";
import { claimFolder } from "../../outputs/claims.ts";
import { withTargetLock } from "../../outputs/locks.ts";
import type { LibraryUsage } from "../../plan/library-usage.ts";
import { namedBuildTools } from "../../project/libraries/build-tools.ts";
import type { ResolvedBuild } from "../../resolve/resolved-build.ts";
import { absoluteFolder } from "../../resolve/resolved-build.ts";
import { resolveDependency } from "../../resolve/resolved-dependency.ts";
import { fetchBuildTools } from "../../store/build-tools.ts";
import { builtRecipe, ensureBuilt } from "../../store/built-package.ts";
import type { ReportProgress } from "../../store/install/sources.ts";
import { packageVariables } from "../../store/receipt.ts";
import { BuildError } from "../../system/errors.ts";
import type { ActionCounts, Emit } from "../../system/events.ts";
import { readRecord, removeTree, writeAtomically } from "../../system/files.ts";
import { sha256 } from "../../system/hash.ts";
import { remembered } from "../../system/memo.ts";
import { allFinished } from "../../system/pool.ts";
import { afterTick } from "../../system/stamp.ts";
import { fill } from "../../system/template.ts";
import { KEEP_SHARED } from "../../toolchain/link-inputs.ts";
import { builtIn } from "./built-in.ts";
import { ExternalInputs, folderState, updateHeaderTimes } from "./change-detection.ts";
import { copiesOf, writeModule } from "./installed.ts";
import { addMissingNames, writeHelpers } from "./library-files.ts";
import type { BuiltDependency, DependencyFolders, DependencyJob, DependencyMethod } from "./model.ts";
import { prebuilt } from "./prebuilt.ts";

/** Increase this whenever the same job would produce different files than before. */
const FORMAT = 5;
const RECORD = "crossway.json";

interface DependencyRecord {
  format: typeof FORMAT;
  version: string;
  usage: LibraryUsage;
}

/** The cache key: everything that affects the result, except the content of an editable source folder. */
function cacheKeyOf(
  { node, description, needs, config, stdlib, build, files, buildTools }: DependencyJob,
  { toolchain }: DependencyMethod,
): unknown {
  const { selector, session } = build;
  const { library } = node.dependency;
  const settings = [...build.target.settings, { stdlib }];
  const { tools, flags, cflags, ldflags, libs, env, features, identity, target } = toolchain;
  return [
    [FORMAT, session.context.cache, node.folder, description, node.dependency.parts.map(({ data }) => data.build)],
    [node.project ? selector : target.name, config, settings, needs.map(({ version }) => version)],
    [tools, flags, cflags, ldflags, libs, env, features, identity, target.linkage],
    ...(library ? [[files, library.output, library.names.headers]] : []),
    ...(buildTools.first.length > 0 || buildTools.libtool ? [buildTools] : []),
  ];
}

async function produce(
  job: DependencyJob,
  method: DependencyMethod,
  place: DependencyFolders,
  version: string,
): Promise<LibraryUsage> {
  const built = await method.build(place);
  const usage = { ...built, copies: copiesOf(job, place.prefix) };
  const variables = { prefix: place.prefix, version: versionOf(job.node) ?? "0" };
  for (const [path, text] of Object.entries(fill(job.files, variables)))
    writeAtomically(join(place.prefix, path), text, text.startsWith("#!") ? 0o755 : undefined);
  if (job.description.kind === "shared") writeAtomically(join(place.prefix, "lib", KEEP_SHARED), "");
  writeModule(usage, job, place.prefix, method.isIncremental && !job.node.dependency.library);
  addMissingNames(usage, job, place.prefix, method.toolchain);
  if (job.node.isImmutable || !method.isIncremental) {
    const record: DependencyRecord = { format: FORMAT, version, usage };
    writeAtomically(join(place.prefix, RECORD), JSON.stringify(record));
  }
  return usage;
}

/** The user cannot mend a library's warnings, so they go to a file. Its actions show as the progress of one task. */
function toLog(file: string, report: ReportProgress, emit: Emit): Emit {
  return (event) => {
    if (event.type === "notice") appendFileSync(file, `${event.message}\n`);
    else if (event.type === "action-ended" && event.outcome !== "failed") {
      if (event.output) appendFileSync(file, `${event.label}\n${stripVTControlCharacters(event.output)}\n`);
      report({ phase: "building", unit: "files", done: event.done, total: event.total });
    } else if (event.type !== "action-started") emit(event);
  };
}

/** Builds the dependency in the store, where all projects on the machine share it. */
async function buildInStore(job: DependencyJob, method: DependencyMethod): Promise<BuiltDependency> {
  const { node, build } = job;
  const recipe = builtRecipe(`library-${node.name}-${build.target.name}`, cacheKeyOf(job, method));
  const { root: prefix, name } = await ensureBuilt(recipe, build.session.store, async ({ root, work, report }) => {
    report({ phase: "building" });
    const emit = node.dependency.library && toLog(join(root, "build.log"), report, build.context.emit);
    await produce(job, method, { prefix: root, work, emit }, recipe.digest);
  });
  const usage = readRecord<DependencyRecord>(join(prefix, RECORD), FORMAT)?.usage;
  if (usage) return { node, prefix, usage, version: recipe.digest };
  throw new BuildError(`the package ${name} is damaged`, { hint: `Run \`build package repair ${name}\`.` });
}

/** Builds the dependency in the project's build folder, where it can be rebuilt incrementally. */
function buildInProject(job: DependencyJob, method: DependencyMethod): Promise<BuiltDependency> {
  const { node, build } = job;
  const { project, context, target } = build;
  const { options } = build.session;
  const folder = join(absoluteFolder(build), "dependencies", node.name);
  const place = { prefix: join(folder, "prefix"), work: join(folder, "build") };
  const { witness } = context;
  const edits = node.isImmutable ? "" : folderState(node.folder, witness);
  const version = sha256(JSON.stringify([cacheKeyOf(job, method), edits]));
  const recordFile = join(place.prefix, RECORD);
  return withTargetLock(project, `${target.name}.${node.name}`, context, async () => {
    claimFolder(project, build.folder);
    const record = readRecord<DependencyRecord>(recordFile, FORMAT);
    const hasAllFiles = (usage: LibraryUsage): boolean =>
      [...usage.files, ...usage.shared].every((file) => witness.exists(file));
    const outside = new ExternalInputs(job, folder);
    const isOutdated = outside.haveChanged();
    const isUpToDate = !options.rebuild && !isOutdated && record?.version === version && hasAllFiles(record.usage);
    let usage = isUpToDate ? record.usage : undefined;
    if (!usage) {
      if (record || !method.isIncremental) removeTree(place.prefix);
      const startedAt = Date.now();
      usage = await produce(job, method, { ...place, isOutdated }, version);
      // Our engine knows what it wrote itself, but not what another tool installed.
      if (!method.isIncremental) {
        outside.note((await method.inputs?.(place)) ?? [], startedAt);
        updateHeaderTimes(place.prefix, join(folder, "headers.json"));
        await afterTick();
      }
    }
    witness.stat(recordFile);
    return { node, prefix: place.prefix, usage, version: sha256(version + outside.versionWith(usage)) };
  });
}

/** The code of each method is loaded only when a dependency uses it. */
async function methodFor(job: DependencyJob): Promise<DependencyMethod> {
  if (job.method === "prebuilt") return prebuilt(job);
  if (job.method === "built-in") return builtIn(job);
  if (job.method === "native") return (await import("../native/dependency.ts")).nativeDependency(job);
  if (job.method === "commands") return (await import("../make/commands-dependency.ts")).commandsDependency(job);
  return (await import("../external/dependency.ts")).externalDependency(job.method, job);
}

/** Fetches the tools that a library's recipe needs. Their paths hold their ids, and so put them in the cache key. */
async function jobFor(
  node: DependencyNode,
  given: Pick<DependencyJob, "build" | "needs" | "counts" | "buildTools">,
): Promise<DependencyJob> {
  const resolved = resolveDependency(given.build, node);
  const { library } = node.dependency;
  const { needs = {}, files = {} } = library ?? {};
  const tools = {
    ...packageVariables(await given.build.session.store.ensureAll(needs)),
    ...(library && { helpers: writeHelpers(library, given.build.context.cache) }),
  };
  return { ...resolved, ...given, ...fill({ description: resolved.description, files }, tools) };
}

const building = new WeakMap<DependencyNode, Promise<BuiltDependency>>();

/** Builds each dependency once per command, in parallel where they are independent. Adds their actions to `counts`. */
export async function buildDependencies(
  build: ResolvedBuild,
  nodes: readonly DependencyNode[],
  counts: ActionCounts,
): Promise<BuiltDependency[]> {
  const buildOne = async (node: DependencyNode): Promise<BuiltDependency> => {
    const needs = await buildDependencies(build, withAllNeededNodes(await build.dependencies(), node.needs), counts);
    try {
      // A library of the catalog is the same for every project.
      const files = node.dependency.library ? [] : [...build.project.files, ...(node.project?.files ?? [])];
      const ofLibraries = needs.flatMap((need) => need.node.dependency.library?.buildTools ?? []);
      const buildTools = await fetchBuildTools(
        [...namedBuildTools(files, build.context.witness), ...ofLibraries],
        build.session.store,
      );
      const job = await jobFor(node, { build, needs, counts, buildTools });
      const method = await methodFor(job);
      const isShareable = node.isImmutable && needs.every(({ prefix }) => build.session.workspace.isImmutable(prefix));
      return await (isShareable ? buildInStore : buildInProject)(job, method);
    } catch (error) {
      throw aboutDependency(node.name, error);
    }
  };
  return allFinished(nodes.map((node) => remembered(building, node, () => buildOne(node))));
}
