// What `build status` and `build tree` show of a project that Crossway's own engine builds.

import { hasDependencies } from "../../deps/declared.ts";
import { isStep, needsOf, withAllNeededParts } from "../../project/parts.ts";
import type { ResolvedBuild } from "../../resolve/resolved-build.ts";
import { packagesFor } from "../../toolchain/prepare.ts";
import type { GraphNode, PendingWork } from "../backend.ts";
import { lastBuildOf } from "../last-build.ts";
import { withPlan } from "./plan-selection.ts";
import { select } from "./selection.ts";

export async function pendingActions(build: ResolvedBuild, names: readonly string[]): Promise<PendingWork> {
  const { session, project, target } = build;
  const selection = select(build, { for: "products", names });
  const needed = Object.values(packagesFor(selection.choice, selection.features));
  const missing = needed.filter((name) => !session.store.installed(name));
  if (missing.length > 0) return { upToDate: false, unknown: `a build would first install ${missing.join(", ")}` };
  if (hasDependencies(project) && !lastBuildOf(session, target.name))
    return { upToDate: false, unknown: "a build would start with the dependencies" };
  return withPlan(selection, { isDry: true }, async ({ plan, outputs }) => {
    const reasons = [...outputs.explain(plan.actions)];
    const actions = reasons.map(([{ label, outputs: made }, reason]) => ({ label, reason, output: made[0] }));
    return { upToDate: actions.length === 0, total: plan.actions.length, actions };
  });
}

export function partGraph(build: ResolvedBuild, names: readonly string[]): GraphNode[] {
  const { project } = build;
  const chosen = select(build, { for: "products", names }).parts.map(({ name }) => name);
  const shown = names.length > 0 || project.focus ? withAllNeededParts(project.parts, chosen, true) : project.parts;
  return shown.flatMap((part): GraphNode[] => {
    const { name } = part;
    const product = build.products().find((one) => one.name === name);
    const modules = (product?.settings.pkg ?? []).map((one) => ({
      id: `pkg/${one}`,
      name: one,
      kind: "pkg",
      needs: [],
    }));
    const dependencies = isStep(part) ? [] : (part.dependencies ?? []).map((one) => `dependency/${one}`);
    const needs = [...needsOf(part, true), ...dependencies, ...modules.map(({ id }) => id)];
    return [...modules, { id: name, name, kind: product?.kind ?? "step", needs }];
  });
}
