import { buildToolsFor } from "../../deps/library-needs.ts";
import { plainToolName } from "../../project/libraries/build-tools.ts";
import type { Step } from "../../project/steps/steps.ts";
import { toolsStartedBy } from "../../resolve/supplied.ts";
import { type BuildTools, fetchBuildTools } from "../../store/build-tools.ts";
import { findWitnessed } from "../../system/witness.ts";
import type { PlanInput } from "./plan-input.ts";

/** The build tools that the project names, and those that its steps start and this machine lacks. */
export function toolsForSteps(
  steps: readonly Step[],
  { project, selector, session, toolchain }: PlanInput,
): Promise<BuildTools> {
  const { context, store } = session;
  const named = buildToolsFor(project, selector, store);
  const lacking = toolsStartedBy(steps, project, context.witness).filter(
    ({ tool, program }) => !named.includes(tool) && store.recipes.get(tool).route && !findWitnessed(program, context),
  );
  const supplied = [...new Set(lacking.map(({ tool }) => tool))];
  if (supplied.length > 0) {
    const message = `${toolchain.target.name}: supplying ${supplied.map(plainToolName).join(", ")}, which the project's steps require`;
    context.emit({ type: "notice", level: "note", message });
  }
  return fetchBuildTools([...named, ...supplied], store);
}
