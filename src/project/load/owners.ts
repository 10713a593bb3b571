import { currentHost } from "../../system/host.ts";
import { toSafeName } from "../infer/safe-names.ts";
import type { Project } from "../model.ts";
import { projectSchema } from "../schema/project.ts";
import { type VariableContext, variablesOf } from "../variables/definitions.ts";
import { expandData } from "../variables/expansion.ts";
import type { BuildFacts } from "../variables/variables.ts";
import { validate } from "../yaml/file.ts";
import type { ParsedFile } from "./parsed-file.ts";
import type { Owner, ProjectFile } from "./project-file.ts";
import { checkRequires } from "./requires.ts";

/** One project of a workspace, or the only one, with its own files. */
export interface OwnerFiles {
  owner: Owner;
  name: string;
  files: ProjectFile[];
  /** The value of `variables.perBuildReads` before the files were expanded. */
  readsBeforeExpansion: number;
}

/** The host's values, which are used to read a project before its targets are known. */
export function hostFacts(): BuildFacts {
  const { os, arch } = currentHost();
  return { target: "host", os, arch, triple: `${arch}-${os}`, config: "Debug" };
}

/**
 * Expands the variables in a project's files and validates them. The project is a workspace member if `outer` is set.
 */
export function readOwner(
  written: readonly ParsedFile[],
  folder: string,
  context: VariableContext,
  commandLine: readonly string[] = [],
): OwnerFiles {
  const raw = written.map(({ dataFor, locate, isLocal }) => ({ data: dataFor(context.facts), locate, isLocal }));
  for (const file of raw) checkRequires(file, commandLine);
  const variables = variablesOf(raw, context);
  const readsBeforeExpansion = variables.perBuildReads;
  const name = variables.find("name")?.trim() || context.name;
  const owner = { member: context.outer && toSafeName(name), folder, variables };
  const files = raw.map(({ data, locate, isLocal }) => {
    const value = validate(expandData(data, variables, locate), projectSchema, locate);
    return { value, locate, owner, isLocal };
  });
  return { owner, name, files, readsBeforeExpansion };
}

/** The folder of the workspace member in which the command was started, relative to the root. Otherwise ".". */
export function currentMemberFolder({ members, focus }: Project): string {
  return members.find(({ member }) => member === focus)?.folder ?? ".";
}
