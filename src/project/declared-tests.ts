// Tells from the text of build files whether another build system has tests, without running it.

import { join, posix } from "node:path";
import type { Witness } from "../system/witness.ts";
import { passedOverBuildFiles } from "./adapter.ts";
import { type AdapterKind, BUILD_SYSTEMS, buildSystemNamed, kindOfBuildFile } from "./build-systems.ts";
import type { Project } from "./model.ts";

/** Whether a file of this name may declare the tests of that build system. */
export function mayDeclareTests(kind: AdapterKind, path: string): boolean {
  return BUILD_SYSTEMS[kind].tests.files.test(posix.basename(path));
}

/** A file that only hands its work to another build system has no tests of its own. */
export function declaresTests(kind: AdapterKind, text: string): boolean {
  const { declaration, delegation } = buildSystemNamed(kind)?.tests ?? {};
  return declaration?.test(text) === true && !delegation?.test(text);
}

/** For a project of inferred products and no tests: the one build file in a subfolder that has some. */
export function buildFileWithTests(project: Project, witness: Witness): string | undefined {
  if (project.tests.length > 0) return undefined;
  const hasTests = (file: string): boolean => {
    const kind = kindOfBuildFile(file) as AdapterKind;
    const textOf = (path: string): string => witness.read(join(project.root, path))?.toString("latin1") ?? "";
    return project.tree
      .filesUnder(posix.dirname(file))
      .some((path) => mayDeclareTests(kind, path) && declaresTests(kind, textOf(path)));
  };
  const found = passedOverBuildFiles(project).filter(hasTests);
  // Several folders are several projects, and testing one would pass for testing all.
  return new Set(found.map((path) => posix.dirname(path))).size === 1 ? found[0] : undefined;
}
