import { join, posix, relative, resolve } from "node:path";
import type { BuildError } from "../system/errors.ts";
import { isInside, withForwardSlashes } from "../system/files.ts";
import type { Witness } from "../system/witness.ts";
import type { AdapterKind } from "./build-systems.ts";
import { ADAPTER_KINDS, BUILD_SYSTEMS, buildSystemNamed, kindOfBuildFile, kindOfNamedFile } from "./build-systems.ts";
import { ConfigFamily } from "./load/configs.ts";
import { conditionOf } from "./load/layers.ts";
import { entriesOf, type ProjectFile } from "./load/project-file.ts";
import type { Project, Selector } from "./model.ts";
import { holds } from "./resolve-settings.ts";
import { errorAt, within } from "./yaml/location.ts";

const MARKERS = ADAPTER_KINDS.map((kind) => [kind, BUILD_SYSTEMS[kind].markers] as const);

/** The build system that a folder has of its own: the one that its project files name, else the preferred one. */
export function findAdapter(root: string, files: readonly ProjectFile[], witness: Witness): AdapterKind | undefined {
  const isThere = ([, names]: (typeof MARKERS)[number]): boolean =>
    names.some((name) => witness.typeOf(join(root, name))?.isFile());
  const file = files.findLast(({ value }) => value.adapter !== undefined);
  if (!file) return MARKERS.find(isThere)?.[0];
  const marker = MARKERS.find(([kind]) => kind === file.value.adapter);
  if (!marker || isThere(marker)) return marker?.[0];
  const others = [...MARKERS.filter(isThere).map(([kind]) => kind), "none"];
  const cause = `the adapter ${marker[0]} needs ${marker[1].join(" or ")}, which the project lacks`;
  throw errorAt({ locate: file.locate, path: ["adapter"] }, cause, `Choose from: ${others.join(", ")}.`);
}

/** A project's own build system, and the folder of its top build file, relative to the root. */
export type OwnBuildSystem = Pick<Project, "adapter" | "adapterFolder" | "adapterOptions">;

/** `named` is the build file that the command line gives, relative to the root. It wins over the project's files. */
export function findBuildSystem(
  root: string,
  files: readonly ProjectFile[],
  witness: Witness,
  named: string | undefined,
): OwnBuildSystem {
  const startingAt = (path: string): OwnBuildSystem => {
    const [adapter, adapterFolder] = [kindOfNamedFile(path), posix.dirname(path)];
    const { markers = [], otherFiles } = buildSystemNamed(adapter) ?? {};
    const usual = markers.find((name) => witness.exists(join(root, adapterFolder, name)));
    const isUsual = !otherFiles || usual === posix.basename(path);
    return { adapter, adapterFolder, adapterOptions: isUsual ? [] : [otherFiles.option, posix.basename(path)] };
  };
  if (named !== undefined) return startingAt(named);
  const file = files.findLast(({ value }) => value.buildFile !== undefined);
  if (!file) return { adapter: findAdapter(root, files, witness) };
  const refusal = (cause: string, hint: string): BuildError =>
    errorAt({ locate: file.locate, path: ["buildFile"] }, `${file.value.buildFile} ${cause}`, hint);
  const path = resolve(root, file.value.buildFile ?? "");
  const kind = kindOfNamedFile(path);
  if (!kind) throw refusal("is not a build file", `Name a ${MARKERS.flatMap(([, names]) => names).join(", ")}.`);
  if (!isInside(root, path) || !witness.typeOf(path)?.isFile())
    throw refusal("is not a file in the project", "Paths start from the folder of build.yaml.");
  const { adapter = kind } = files.findLast(({ value }) => value.adapter !== undefined)?.value ?? {};
  if (adapter !== kind) throw refusal(`is for ${kind}, and the adapter is ${adapter}`, 'Remove "adapter".');
  return startingAt(withForwardSlashes(relative(root, path)));
}

/** Whether the user chose the build system, as against Crossway finding it. */
export function namesBuildSystem({ files, adapterFolder }: Project): boolean {
  return adapterFolder !== undefined || files.some(({ value }) => value.adapter !== undefined);
}

/** Folders whose build files build something other than the project. */
const SIDE_FOLDER =
  /(?:^|\/)(?:docs?|man|po|examples?|samples?|demos?|tests?|bench\w*|fuzz\w*|vendor\w*|(?:third|3rd)[-_]?party|ext(?:ern\w*)?|deps|contrib|subprojects)\//i;

/** The build files in subfolders that a project with inferred products does not use, the likeliest first. */
export function passedOverBuildFiles({ tree, files, adapter, members }: Project): string[] {
  const isChosen = files.some(({ value }) => value.adapter || Object.keys(value.products ?? {}).length > 0);
  if (adapter || isChosen || members.length > 0) return [];
  const dependencies = entriesOf(files, "dependencies").flatMap(({ data }) => data.path ?? []);
  const isDependency = tree.covers(dependencies);
  const found = tree.files().filter((path) => kindOfBuildFile(path) && !SIDE_FOLDER.test(path) && !isDependency(path));
  const folders = new Set(found.map((path) => posix.dirname(path)));
  const isTopmost = (path: string): boolean =>
    ![...folders].some((folder) => posix.dirname(path).startsWith(`${folder}/`));
  const rank = (path: string): number => ADAPTER_KINDS.indexOf(kindOfBuildFile(path) as AdapterKind);
  return found.filter(isTopmost).sort((a, b) => rank(a) - rank(b));
}

/** The arguments under one of the tools' keys that apply to a build. */
function toolOptions({ files, tree }: Project, kind: AdapterKind, selector: Selector): string[] {
  const { key } = BUILD_SYSTEMS[kind].options;
  const context = { tree, family: new ConfigFamily(files) };
  return files.flatMap(({ value, locate }) =>
    (value[key] ?? []).flatMap((entry, index) => {
      if (typeof entry === "string") return entry;
      return holds(conditionOf(entry, within(locate, key, index), context), selector) ? entry.options : [];
    }),
  );
}

/** What a project's files say of how its own build system is driven. */
export function adapterChoices(
  project: Project,
  kind: AdapterKind,
  selector: Selector,
): { options: string[]; makeOptions: string[]; copy: boolean | undefined; subfolder: string } {
  return {
    subfolder: project.adapterFolder ?? ".",
    options: [...(project.adapterOptions ?? []), ...toolOptions(project, kind, selector)],
    makeOptions: toolOptions(project, "make", selector),
    copy: project.files.findLast(({ value }) => value.copySource !== undefined)?.value.copySource,
  };
}
