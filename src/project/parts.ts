import type { Product } from "./model.ts";
import type { Step } from "./steps/steps.ts";

/** Anything that can be built by name: a product or a step. */
export type Part = Product | Step;

export function isStep(part: Part): part is Step {
  return "outputs" in part;
}

/**
 * The names of a part's direct dependencies. Without `withTools`, the programs that a step runs are left out, for when
 * a separate host build makes them.
 */
export function needsOf(part: Part, withTools: boolean): string[] {
  if (isStep(part)) return [...part.uses, ...(withTools ? (part.run?.programs ?? []) : [])];
  return [...part.uses, ...(part.steps ?? [])];
}

/** The named parts and their transitive dependencies. `parts` must be in dependency order, and so is the result. */
export function withAllNeededParts(parts: readonly Part[], names: readonly string[], withTools: boolean): Part[] {
  const wanted = new Set(names);
  for (const part of parts.toReversed()) {
    if (wanted.has(part.name)) for (const name of needsOf(part, withTools)) wanted.add(name);
  }
  return parts.filter(({ name }) => wanted.has(name));
}
