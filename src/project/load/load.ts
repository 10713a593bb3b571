import { basename, dirname, resolve } from "node:path";
import { remembered } from "../../system/memo.ts";
import type { Witness } from "../../system/witness.ts";
import { buildSystemNamed } from "../build-systems.ts";
import { defaultBuildDir, namedBuildDir } from "../files/build-dir.ts";
import { FileTree } from "../files/file-tree.ts";
import type { Project } from "../model.ts";
import { isStep } from "../parts.ts";
import { freeDefines, refuseNonVariables } from "../variables/command-line.ts";
import type { BuildFacts } from "../variables/variables.ts";
import { assemble } from "./assemble.ts";
import { hostFacts, readOwner } from "./owners.ts";
import type { ParsedFile } from "./parsed-file.ts";
import { onlyFileOf, PROJECT_FILE_NAMES, readProjectFiles } from "./project-file.ts";
import { findProjectRoot, type ProjectRoot, type ProjectSearch } from "./root.ts";
import { memberFolders } from "./workspace.ts";

export { findProjectRoot };

export interface ReadOptions {
  /** Values for variables, which override the project's own. */
  defines?: Readonly<Record<string, string>> | undefined;
  /** The arguments that Crossway was started with, for a hint that repeats the command. */
  commandLine?: readonly string[] | undefined;
  /** Overrides the project's build folder. */
  buildDir?: string | undefined;
}

export interface LoadOptions extends ProjectSearch, ReadOptions {}

/** The project that `written` describes: its main file and then its local one, either of which may be missing. */
export function projectFrom(
  place: ProjectRoot,
  written: readonly ParsedFile[],
  witness: Witness,
  { defines = {}, commandLine, buildDir: otherBuildDir }: ReadOptions = {},
): Project {
  const { root } = place;
  const ofMembers = new Map<string, ParsedFile[]>();
  const usualBuildDir = defaultBuildDir(
    root,
    written.map(({ dataFor }) => dataFor(hostFacts())),
  );
  const read = (facts: BuildFacts, knownTree?: FileTree): Project => {
    const about = (folder: string) => ({
      folder,
      name: basename(folder) || "project",
      facts,
      defines,
      env: witness.env,
    });
    const own = readOwner(written, ".", { ...about(root), usualBuildDir }, commandLine);
    const buildDir = otherBuildDir ?? namedBuildDir(root, own.files) ?? usualBuildDir;
    const tree = knownTree ?? new FileTree(root, witness, buildDir);
    const members = memberFolders(own.files, tree, witness).map((folder) => {
      const path = resolve(root, folder);
      const files = remembered(ofMembers, folder, () =>
        readProjectFiles(root, folder, onlyFileOf(path, PROJECT_FILE_NAMES, witness), witness),
      );
      return readOwner(files, folder, { ...about(path), outer: own.owner.variables }, commandLine);
    });
    const assembled = assemble({ place, own, members, tree, buildDir, witness });
    const parsed = [written, ...ofMembers.values()].flat();
    const free = freeDefines(defines, () => parsed.map(({ dataFor }) => dataFor(facts)));
    if (!buildSystemNamed(assembled.adapter)?.takesDefines) refuseNonVariables(free);
    const isPerBuild =
      parsed.some((file) => file.isPerBuild) ||
      [own, ...members].some(
        ({ owner, readsBeforeExpansion }) => owner.variables.perBuildReads > readsBeforeExpansion,
      ) ||
      assembled.hooks.length > 0 ||
      assembled.files.some(({ value }) => value.tools) ||
      assembled.parts.some((part) => isStep(part) || part.hooks);
    const forBuild: Project["forBuild"] = (other, { anew = false } = {}) =>
      anew || isPerBuild ? read(other, anew ? undefined : tree) : project;
    const project = { ...assembled, freeDefines: free, forBuild };
    return project;
  };
  return read(hostFacts());
}

export function loadProjectAt(place: ProjectRoot, witness: Witness, options: ReadOptions = {}): Project {
  const { root, file } = place;
  // Throws if the folder has two project files, unless --file chose one.
  if (file !== undefined && (place.buildFile !== undefined || !("file" in options && options.file)))
    onlyFileOf(dirname(file), PROJECT_FILE_NAMES, witness);
  return projectFrom(place, readProjectFiles(root, ".", file, witness), witness, options);
}

/** Reads the project at or above a folder, and infers what its files leave out. */
export function loadProject(where: string | LoadOptions, witness: Witness): Project {
  return loadProjectAt(findProjectRoot(where, witness), witness, typeof where === "string" ? {} : where);
}
