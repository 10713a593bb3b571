import { join, resolve } from "node:path";
import { graphFor } from "../../deps/declared.ts";
import { aboutDependency, type DependencyNode, withAllNeededNodes } from "../../deps/graph.ts";
import { claimFolder } from "../../outputs/claims.ts";
import { withTargetLock } from "../../outputs/locks.ts";
import { outputFolder } from "../../plan/layout.ts";
import type { LibraryUsage } from "../../plan/library-usage.ts";
import { findAdapter } from "../../project/adapter.ts";
import { describeFor } from "../../project/dependencies.ts";
import { settingsFor } from "../../project/settings.ts";
import type { Session } from "../../resolve/session.ts";
import { ensureMade, madeRecipe } from "../../store/made.ts";
import { BuildError } from "../../system/errors.ts";
import { type ActionCounts, noActions } from "../../system/events.ts";
import { readRecord, removeTree, writeAtomically } from "../../system/files.ts";
import { sha256 } from "../../system/hash.ts";
import { remembered } from "../../system/memo.ts";
import { allFinished } from "../../system/pool.ts";
import { afterTick } from "../../system/stamp.ts";
import { selectorOf } from "../../target/resolve.ts";
import { KEEP_SHARED } from "../../toolchain/link-inputs.ts";
import type { ToolchainChoice } from "../../toolchain/prepare.ts";
import { asItIs, byAdapter, byCommands } from "../external/dependency.ts";
import { byOwnEngine } from "../native/dependency.ts";
import { dateHeaders, folderState, OutsideInputs } from "./edits.ts";
import { copiesOf, writeModule } from "./installed.ts";
import type { BuiltDependency, DependencyFolders, DependencyJob, DependencyMethod, Setting } from "./model.ts";

/** Raised whenever the same order would give other files than it did before. */
const FORMAT = 5;
const RECORD = "crossway.json";

interface BuildRecord {
  format: typeof FORMAT;
  version: string;
  usage: LibraryUsage;
}

function methodFor(order: DependencyJob): Promise<DependencyMethod> {
  const { node, description, session } = order;
  if (description.commands) return byCommands(order);
  if (description.kind === "headers") return asItIs(order);
  if (description.sources || (node.project && !node.project.adapter)) return byOwnEngine(order);
  const named = node.dependency.parts.findLast(({ data }) => data.build)?.data.build;
  const kind = named ?? node.project?.adapter ?? findAdapter(node.folder, [], session.context.witness);
  return kind ? byAdapter(kind, order) : asItIs(order);
}

/** All that decides the result, bar the content of a folder that may be edited. */
function keyOf(
  { node, description, needs, selector, config, settings, session }: DependencyJob,
  { toolchain }: DependencyMethod,
): unknown {
  const { tools, flags, cflags, ldflags, libs, env, features, identity, target } = toolchain;
  return [
    [FORMAT, session.context.cache, node.folder, description, node.dependency.parts.map(({ data }) => data.build)],
    [node.project ? selector : target.name, config, settings, needs.map(({ version }) => version)],
    [tools, flags, cflags, ldflags, libs, env, features, identity, target.linkage],
  ];
}

async function produce(
  order: DependencyJob,
  method: DependencyMethod,
  place: DependencyFolders,
  version: string,
): Promise<LibraryUsage> {
  const built = await method.build(place);
  const usage = { ...built, copies: copiesOf(order, place.prefix) };
  if (order.description.kind === "shared") writeAtomically(join(place.prefix, "lib", KEEP_SHARED), "");
  writeModule(usage, order, place.prefix, method.isIncremental);
  if (order.node.isSealed || !method.isIncremental) {
    writeAtomically(
      join(place.prefix, RECORD),
      JSON.stringify({ format: FORMAT, version, usage } satisfies BuildRecord),
    );
  }
  return usage;
}

/** Built once for every project on the machine. */
async function buildInStore(order: DependencyJob, method: DependencyMethod): Promise<BuiltDependency> {
  const { node, session, choice } = order;
  const recipe = madeRecipe(`library-${node.name}-${choice.target.name}`, keyOf(order, method));
  const { root: prefix, name } = await ensureMade(recipe, session.store, async ({ root, work, report }) => {
    report({ phase: "building" });
    await produce(order, method, { prefix: root, work }, recipe.digest);
  });
  const usage = readRecord<BuildRecord>(join(prefix, RECORD), FORMAT)?.usage;
  if (usage) return { node, prefix, usage, version: recipe.digest };
  throw new BuildError(`the package ${name} is damaged`, { hint: `Run \`build package repair ${name}\`.` });
}

/** Built in the project's own build folder, where an edit costs only what it touches. */
function buildInProject(order: DependencyJob, method: DependencyMethod): Promise<BuiltDependency> {
  const { node, session, choice } = order;
  const { project, context, config, options } = session;
  const folder = resolve(project.root, outputFolder(project, choice.target, config.name), "dependencies", node.name);
  const place = { prefix: join(folder, "prefix"), work: join(folder, "build") };
  const { witness } = context;
  const edits = node.isSealed ? "" : folderState(node.folder, witness);
  const version = sha256(JSON.stringify([keyOf(order, method), edits]));
  const recordFile = join(place.prefix, RECORD);
  return withTargetLock(project, `${choice.target.name}.${node.name}`, context, async () => {
    claimFolder(project, outputFolder(project, choice.target, config.name));
    const record = readRecord<BuildRecord>(recordFile, FORMAT);
    const isWhole = (usage: LibraryUsage): boolean =>
      [...usage.files, ...usage.shared].every((file) => witness.exists(file));
    const outside = new OutsideInputs(order, folder);
    const isOutdated = outside.haveChanged();
    const isCurrent = !options.rebuild && !isOutdated && record?.version === version && isWhole(record.usage);
    let usage = isCurrent ? record.usage : undefined;
    if (!usage) {
      if (record || !method.isIncremental) removeTree(place.prefix);
      const startedAt = Date.now();
      usage = await produce(order, method, { ...place, isOutdated }, version);
      // Our engine knows what it wrote itself, but not what another tool installed.
      if (!method.isIncremental) {
        outside.note((await method.inputs?.(place)) ?? [], startedAt);
        dateHeaders(place.prefix, join(folder, "headers.json"));
        await afterTick();
      }
    }
    witness.stat(recordFile);
    return { node, prefix: place.prefix, usage, version: sha256(version + outside.versionWith(usage)) };
  });
}

async function buildOne(node: DependencyNode, needs: BuiltDependency[], setting: Setting): Promise<BuiltDependency> {
  const order = { ...setting, node, needs, description: describeFor(node.dependency, setting.selector) };
  try {
    const method = await methodFor(order);
    const isShareable = node.isSealed && needs.every(({ prefix }) => setting.session.workspace.isSealed(prefix));
    return await (isShareable ? buildInStore : buildInProject)(order, method);
  } catch (error) {
    throw aboutDependency(node.name, error);
  }
}

export async function settingFor(
  session: Session,
  choice: ToolchainChoice,
  counts: ActionCounts = noActions(),
): Promise<Setting> {
  const { target, route } = choice;
  const selector = selectorOf(target, session.config.name, route.name);
  const { stdlib } = settingsFor(session.project, "", selector);
  // Coverage is of the project's own code.
  const config = session.config.base === "Coverage" ? "Debug" : session.config.base;
  const graph = await graphFor(session, choice);
  return { session, choice, selector, config, settings: [...target.settings, { stdlib }], graph, counts };
}

const building = new WeakMap<DependencyNode, Promise<BuiltDependency>>();

/** Builds each once for the command, side by side where none needs another. */
export function buildLibraries(nodes: readonly DependencyNode[], setting: Setting): Promise<BuiltDependency[]> {
  const build = (node: DependencyNode): Promise<BuiltDependency> =>
    remembered(building, node, async () =>
      buildOne(node, await buildLibraries(withAllNeededNodes(setting.graph, node.needs), setting), setting),
    );
  return allFinished(nodes.map(build));
}
