import { join } from "node:path";
import type { Witness } from "../system/witness.ts";
import type { AdapterKind } from "./build-systems.ts";
import { ADAPTER_KINDS, BUILD_SYSTEMS } from "./build-systems.ts";
import { ConfigFamily } from "./load/configs.ts";
import { conditionOf } from "./load/layers.ts";
import type { ProjectFile } from "./load/project-file.ts";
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
): { options: string[]; makeOptions: string[]; copy: boolean | undefined } {
  return {
    options: toolOptions(project, kind, selector),
    makeOptions: toolOptions(project, "make", selector),
    copy: project.files.findLast(({ value }) => value.copySource !== undefined)?.value.copySource,
  };
}
