import type { Product } from "./model.ts";
import type { Step } from "./steps/steps.ts";

/** What can be built by name. */
export type Part = Product | Step;

export function isStep(part: Part): part is Step {
  return "outputs" in part;
}

/** The names of what must be built first. A step's tools are left out where another build makes them. */
export function needsOf(part: Part, withTools: boolean): string[] {
  if (isStep(part)) return [...part.uses, ...(withTools ? (part.run?.programs ?? []) : [])];
  return [...part.uses, ...(part.steps ?? [])];
}

/** The named parts and all that they need, in the order of `parts`, which has each after its needs. */
export function withAllNeededParts(parts: readonly Part[], names: readonly string[], withTools: boolean): Part[] {
  const wanted = new Set(names);
  for (const part of parts.toReversed()) {
    if (wanted.has(part.name)) for (const name of needsOf(part, withTools)) wanted.add(name);
  }
  return parts.filter(({ name }) => wanted.has(name));
}
