import { onHost } from "../backend/external/host-tools.ts";
import { buildToolPackages, neededRecipes, type ProjectSurvey, shippingTools } from "../resolve/needed-packages.ts";
import type { Session } from "../resolve/session.ts";
import { type Package, versionsOf } from "../store/receipt.ts";
import type { Recipe } from "../store/recipes.ts";
import { BuildError } from "../system/errors.ts";
import { isInside } from "../system/files.ts";
import { allFinished } from "../system/pool.ts";
import type { Target } from "../target/model.ts";

export interface PackageScope {
  /** Omits the packages that are needed only to run programs. */
  buildOnly?: boolean | undefined;
  /** Takes the store's CMake, Make and the like even where this machine has its own. */
  withTools?: boolean | undefined;
}

/** Where a package's program has another name. */
const PROGRAMS: Record<string, string> = { autotools: "autoreconf" };

export function withoutRunner(target: Target): Target {
  return { ...target, runner: new BuildError("no runner is wanted") };
}

/** The build tools that may come from the store. Git is not needed, because the fetched sources are exported too. */
export function toolsFor(survey: ProjectSurvey, targets: readonly Target[]): string[] {
  const tools = buildToolPackages(survey).filter((name) => name !== "git");
  const isEmulated = targets.some(({ runner }) => !(runner instanceof BuildError) && runner.name !== "none");
  // Another build system may start the programs that it builds.
  return isEmulated && tools.some((name) => name !== "pkgconf") ? [...tools, "binfmt"] : tools;
}

function sourcesIn({ graph }: ProjectSurvey, { context, lock }: Session): Package[] {
  if (!lock && graph.some(({ commit }) => commit)) {
    const message = "without a build.lock, another machine needs the network to resolve git refs to commits";
    context.emit({ type: "notice", level: "warning", message: `${message}: run \`build package lock\`` });
  }
  return graph.flatMap(({ package: name, folder }) =>
    name ? versionsOf(context.cache, name).filter(({ root }) => isInside(root, folder)) : [],
  );
}

/**
 * Installs and returns the packages that a build uses. It omits packages needed only to install others. It also omits
 * built dependencies and sysroot overlays, which contain absolute paths and can be rebuilt offline.
 */
export async function installNeededPackages(
  session: Session,
  { buildOnly, withTools }: PackageScope,
): Promise<Package[]> {
  const { store, context } = session;
  const targets = buildOnly ? session.targets.map(withoutRunner) : session.targets;
  const { recipes, survey } = await neededRecipes(session, targets);
  const isWanted = (tool: Recipe): boolean =>
    !!store.installed(tool) || (!!tool.route && (withTools || !onHost(PROGRAMS[tool.name] ?? tool.name, context)));
  const recipesOf = (names: readonly string[]): Recipe[] => names.flatMap((name) => store.recipes.find(name) ?? []);
  const tools = [
    ...recipesOf(toolsFor(survey, targets)).filter(isWanted),
    // The store's is used even where the host has its own.
    ...recipesOf(shippingTools(targets)).filter(({ route }) => route),
  ];
  const found = await allFinished([...recipes, ...tools].map((recipe) => store.ensure(recipe)));
  return [...found, ...sourcesIn(survey, session)];
}
