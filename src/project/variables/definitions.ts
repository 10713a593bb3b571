import { resolve } from "node:path";
import * as z from "zod";
import type { Environment } from "../../system/host.ts";
import { DEFAULT_BUILD_DIR } from "../files/build-dir.ts";
import type { ParsedData } from "../load/parsed-file.ts";
import { projectSchema } from "../schema/project.ts";
import { validate } from "../yaml/file.ts";
import { canSetVariable } from "./command-line.ts";
import { type BuildFacts, FACT_NAMES, ProjectVariables, type VariableDefinition } from "./variables.ts";

/** What a project's variables depend on, besides its files. */
export interface VariableContext {
  /** Absolute. */
  folder: string;
  /** The default name of the project. */
  name: string;
  facts: BuildFacts;
  /** The values of -D on the command line. They are not expanded. */
  defines: Readonly<Record<string, string>>;
  env: Environment;
  /** The default build folder, if it is not `_build`. */
  usualBuildDir?: string | undefined;
  /** The variables of the workspace that the project is a member of. */
  outer?: ProjectVariables | undefined;
}

const { name, version, buildDir, vars } = projectSchema.shape;
const headSchema = z.object({ name, version, buildDir, vars });

const plain = (value: string, isPerBuild = false): VariableDefinition => ({ compute: () => value, isPerBuild });

function inherited(outer: ProjectVariables, name: string): VariableDefinition {
  const compute = (own: ProjectVariables): string => {
    const before = outer.perBuildReads;
    const value = outer.find(name) ?? "";
    own.perBuildReads += outer.perBuildReads - before;
    return value;
  };
  return { compute };
}

/** The built-in variables, then the workspace's, the files' and the command line's. */
export function variablesOf(files: readonly ParsedData[], context: VariableContext): ProjectVariables {
  const { folder, facts, defines, env, outer, usualBuildDir = DEFAULT_BUILD_DIR } = context;
  const heads = files.map(({ data, locate }) => ({ head: validate(data, headSchema, locate), locate }));
  const placed = heads.findLast(({ head }) => head.buildDir !== undefined);
  const outputFolder = (variables: ProjectVariables): string => {
    const top = variables.expand(placed?.head.buildDir ?? usualBuildDir, {
      locate: placed?.locate,
      path: ["buildDir"],
    });
    return resolve(folder, top, facts.target, facts.config.toLowerCase());
  };
  const definitions = new Map<string, VariableDefinition>([
    ...FACT_NAMES.map((fact): [string, VariableDefinition] => [fact, plain(facts[fact], true)]),
    ["buildDir", { compute: outputFolder, isPerBuild: true }],
    ...(outer?.names.map((one): [string, VariableDefinition] => [one, inherited(outer, one)]) ?? []),
    ["name", plain(context.name)],
    ["root", plain(folder)],
  ]);
  for (const { head, locate } of heads) {
    for (const key of ["name", "version"] as const) {
      const text = head[key];
      if (text !== undefined) definitions.set(key, { text, location: { locate, path: [key] } });
    }
    for (const [key, text = ""] of Object.entries(head.vars ?? {})) {
      definitions.set(key, { text, location: { locate, path: ["vars", key] } });
    }
  }
  for (const [key, value] of Object.entries(defines)) if (canSetVariable(key)) definitions.set(key, plain(value));
  const variables = new ProjectVariables(definitions, env);
  // Evaluate every variable, so that a mistake in an unused one is reported too.
  for (const key of variables.names) variables.find(key);
  return variables;
}
