import { isMapping } from "../../system/merge.ts";
import { nearest } from "../../system/suggestions.ts";
import type { ParsedData, ParsedFile } from "../load/parsed-file.ts";
import { SETTING_KEYS } from "../schema/project.ts";
import { errorAt, redirect } from "../yaml/location.ts";

/** The project-level keys that a script can use. Any other key belongs to the script's product. */
const PROJECT_KEYS = [
  ...["requires", "version", "targets", "defaultTarget", "configs", "profiles", "launcher"],
  ...["libraries", "dependencies", "debian", "buildTools", "vars", "steps", "tools", "tests"],
];
const PRODUCT_KEYS = [...SETTING_KEYS, "when", "kind", "uses", "output", "run", "copy", "before", "after"];

export const SCRIPT_KEYS = [...PROJECT_KEYS, ...PRODUCT_KEYS];

function entriesIn(section: unknown): [string, Record<string, unknown>][] {
  return isMapping(section) ? Object.entries(section).map(([name, one]) => [name, isMapping(one) ? one : {}]) : [];
}

/** Converts a script's settings to a project file with one product, which uses every declared dependency and step. */
export function asProjectFile({ data, locate }: ParsedData, product: string): ParsedFile {
  if (!isMapping(data)) {
    throw errorAt(
      { locate },
      "a script's settings must be keys with values",
      'Write one on each line, as in "libs: [m]".',
    );
  }
  // A misspelt key is put where the correct key belongs, so that the schema there can suggest the correction.
  const isProjects = (key: string): boolean => PROJECT_KEYS.includes(nearest(key, SCRIPT_KEYS) ?? "");
  const part = (wanted: boolean): Record<string, unknown> =>
    Object.fromEntries(Object.entries(data).filter(([key]) => isProjects(key) === wanted));
  const project = part(true);
  const declared = [...entriesIn(data.dependencies), ...entriesIn(data.steps).filter(([, step]) => !step.hidden)];
  project.products = {
    [product]: { uses: [...[data.libraries ?? []].flat(), ...declared.map(([name]) => name)], ...part(false) },
  };
  if (isMapping(data.tests)) {
    const tests = Object.entries(data.tests);
    project.tests = Object.fromEntries(
      tests.map(([name, test = {}]) => [name, isMapping(test) ? { run: product, ...test } : test]),
    );
  }
  return {
    dataFor: () => project,
    locate: redirect((path) => [locate, path[0] === "products" ? path.slice(2) : path]),
  };
}
