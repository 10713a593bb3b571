// The record of the libraries and build tools that an earlier build found a project to require.

import { join, resolve } from "node:path";
import { configFoldersIn } from "../project/files/own-outputs.ts";
import { buildToolNamed, knownBuildTools } from "../project/libraries/build-tools.ts";
import type { Library } from "../project/libraries/catalog.ts";
import { mayBeSupplied, unwrittenRequest } from "../project/libraries/requests.ts";
import type { Project } from "../project/model.ts";
import { programWords } from "../project/steps/command-line.ts";
import type { Step } from "../project/steps/steps.ts";
import type { Piece } from "../project/variables/variables.ts";
import type { Witness } from "../system/witness.ts";

/** In the folder of one target and config. */
export const SUPPLIED_FILE = "supplied.json";

export interface Supplied {
  /** That of the library, or of the tool's package. */
  name: string;
  /** Absent for a build tool. */
  library?: Library | undefined;
  /** `tests` if only the build with the tests turned on requires it, and `run` if only running them does, as `make check` may. */
  stage: "plain" | "tests" | "run";
}

interface SuppliedRecord {
  format: 1;
  /** A digest of the options that the project was built with. */
  choices: string;
  libraries: Omit<Supplied, "library">[];
  tools?: Omit<Supplied, "library">[];
}

/** With `choices`, what was supplied under other options is left out. */
export function readSupplied(folder: string, { catalog }: Project, witness: Witness, choices?: string): Supplied[] {
  try {
    const record: SuppliedRecord = JSON.parse(witness.read(join(folder, SUPPLIED_FILE))?.toString() ?? "{}");
    if (record.format !== 1 || record.choices !== (choices ?? record.choices)) return [];
    const libraries = record.libraries.flatMap(({ name, stage }) => {
      const library = catalog.find(name);
      return library ? { name: library.name, library, stage } : [];
    });
    return [...libraries, ...(record.tools ?? []).filter(({ name }) => name in knownBuildTools(witness))];
  } catch (error) {
    if (error instanceof SyntaxError) return [];
    throw error;
  }
}

/** What the builds on this machine have found the project to require, for any target. */
export function suppliedSoFar(project: Project, witness: Witness): Supplied[] {
  const outputs = resolve(project.root, project.buildDir);
  const folders = project.adapter && mayBeSupplied(project.files) ? configFoldersIn(outputs) : [];
  return folders.flatMap((folder) => readSupplied(join(outputs, folder), project, witness));
}

/** The project as if it had asked for these libraries. */
export function withSupplied(project: Project, supplied: readonly Pick<Supplied, "library">[]): Project {
  const added = supplied.flatMap(({ library }) => (library ? unwrittenRequest(library) : []));
  return added.length > 0 ? { ...project, libraries: [...project.libraries, ...added] } : project;
}

export function formatSupplied(supplied: readonly Supplied[], choices: string): string {
  const entries = (areTools: boolean): SuppliedRecord["libraries"] =>
    supplied.flatMap(({ name, library, stage }) => (!library === areTools ? { name, stage } : []));
  return JSON.stringify({
    format: 1,
    choices,
    libraries: entries(false),
    tools: entries(true),
  } satisfies SuppliedRecord);
}

/** The programs without which a step must fail. A line that branches may do without any. */
function programsOf({ run }: Step): string[] {
  const textOf = (word: readonly Piece[]): string =>
    word.map((piece) => (typeof piece === "string" ? piece : "value" in piece ? piece.value : "{}")).join("");
  const text = textOf(run?.words[0] ?? []);
  if (!run?.isShell) return [text];
  return /\|\||\b(?:if|case|which|type|command|PATH)\b/.test(text) ? [] : [...programWords(text)];
}

/** The build tools that may be supplied to the project's own steps. */
export function toolsStartedBy(
  steps: readonly Step[],
  project: Project,
  witness: Witness,
): { tool: string; program: string }[] {
  if (steps.length === 0 || !mayBeSupplied(project.files)) return [];
  const known = knownBuildTools(witness);
  return steps
    .flatMap((step) => (step.env.PATH ? [] : programsOf(step)))
    .flatMap((program) => {
      const tool = buildToolNamed(program, known);
      return tool ? { tool, program } : [];
    });
}
