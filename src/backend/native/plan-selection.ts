import { BuildFolder } from "../../engine/build-folder.ts";
import type { Plan } from "../../plan/model.ts";
import { absoluteFolder } from "../../resolve/resolved-build.ts";
import { toolchainFor } from "../../resolve/toolchain.ts";
import type { ActionCounts } from "../../system/events.ts";
import { noActions } from "../../system/events.ts";
import type { Toolchain } from "../../toolchain/model.ts";
import { untilTestsEnd, withBuildLock } from "../build-lock.ts";
import type { LibrarySource } from "./libraries.ts";
import { withLibraries } from "./libraries.ts";
import { planBuild } from "./plan-build.ts";
import type { RunFirst } from "./plan-input.ts";
import { runActions } from "./run-actions.ts";
import type { Selection } from "./selection.ts";

export interface Planned {
  /** With what its products take from their libraries. */
  selection: Selection;
  plan: Plan;
  toolchain: Toolchain;
  outputs: BuildFolder;
}

export interface PlanOptions {
  /** Gets the counts of the dependencies' actions, and then those of the project's. */
  tallies?: ActionCounts[] | undefined;
  /** Runs none of the project's actions, not even those whose results the plan depends on. */
  isDry?: boolean | undefined;
}

/**
 * Plans a selection and hands the plan to `work`, under the target's lock.
 * Builds the dependencies first, since the commands follow from what they install.
 */
export async function withPlan<T>(
  chosen: Selection,
  { tallies = [], isDry = false }: PlanOptions,
  work: (planned: Planned) => Promise<T>,
): Promise<T> {
  const { build } = chosen;
  const { session, project, selector, target, config, folder } = build;
  const { workspace } = session;
  const counts = noActions();
  tallies.push(counts);
  const libraries: LibrarySource = async (user, nodes) =>
    (await import("../dependencies/build.ts")).buildDependencies(user, nodes, counts);
  const selection = await withLibraries(chosen, libraries);
  const toolchain = await toolchainFor(build, selection.features, selection.choice);
  return withBuildLock(build, async () => {
    const outputs = new BuildFolder(target.name, absoluteFolder(build), workspace, () => untilTestsEnd(build));
    tallies.push(outputs.counts);
    const runFirst: RunFirst = async (all, wanted) =>
      isDry ? undefined : runActions(outputs, all, build, toolchain, wanted);
    try {
      const { parts, products, named } = selection;
      const plan = await planBuild({
        ...{ session, workspace, project, selector, toolchain, folder, config: config.base },
        ...{ parts, products, named, isDry, runFirst, libraries },
      });
      return await work({ selection, plan, toolchain, outputs });
    } finally {
      outputs.save();
    }
  });
}
