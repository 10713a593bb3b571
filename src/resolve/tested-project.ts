import { join } from "node:path";
import { buildFileWithTests } from "../project/declared-tests.ts";
import { type LoadOptions, loadProject } from "../project/load/load.ts";
import type { Project } from "../project/model.ts";
import type { Context } from "../system/context.ts";

/** Loads the project for a command that runs its tests. If only a build file in a subfolder has any, that builds it. */
export function loadTestedProject(options: LoadOptions, { witness, emit }: Context): Project {
  const project = loadProject(options, witness);
  const file = buildFileWithTests(project, witness);
  if (file === undefined) return project;
  emit({ type: "notice", level: "note", message: `testing with --file ${file}, since only that has tests` });
  return loadProject({ ...options, file: join(project.root, file) }, witness);
}
