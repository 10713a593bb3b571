import type * as z from "zod";
import type { projectSchema } from "../schema/project.ts";
import type { BuildFacts } from "../variables/variables.ts";

/** The contents of `build.yaml`. */
export type ProjectDefinition = z.input<typeof projectSchema>;

/** Gives the default export of `build.config.ts` its type. Users see the stricter one in api/contract.ts. */
export function defineProject<T extends ProjectDefinition | ((build: BuildFacts) => ProjectDefinition)>(project: T): T {
  return project;
}
