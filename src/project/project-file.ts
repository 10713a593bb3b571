import { basename, join } from "node:path";
import { usageError } from "../system/errors.ts";
import type { Witness } from "../system/witness.ts";
import { type Locate, within } from "./location.ts";
import { type ProjectData, projectSchema } from "./schema.ts";
import { parseYamlFile, refuseOversized } from "./yaml-file.ts";

/** `build.yaml` or `build.local.yaml`, checked. */
export interface ProjectFile {
  value: ProjectData;
  locate: Locate;
}

type Section = "configs" | "profiles" | "products" | "tests" | "dependencies";

export interface Entry<S extends Section> {
  name: string;
  data: Partial<NonNullable<NonNullable<ProjectData[S]>[string]>>;
  locate: Locate;
}

export function readProjectFile(root: string, stem: string, witness: Witness): ProjectFile | undefined {
  const [path, twin] = [`${stem}.yaml`, `${stem}.yml`]
    .map((name) => join(root, name))
    .filter((one) => witness.exists(one));
  if (path === undefined) return undefined;
  if (twin !== undefined) {
    throw usageError(`both ${stem}.yaml and ${stem}.yml are in ${root}`, { hint: "Remove or rename one of them." });
  }
  const name = basename(path);
  const stats = witness.stat(path);
  if (!stats?.isFile()) throw usageError(`${path} is not a file`, { hint: "Move it away." });
  refuseOversized(name, stats.size);
  return parseYamlFile(name, witness.read(path) ?? Buffer.alloc(0), projectSchema);
}

/** The entries of one section, file after file. An empty entry counts. */
export function entriesOf<S extends Section>(files: readonly ProjectFile[], section: S): Entry<S>[] {
  return files.flatMap(({ value, locate }) =>
    Object.entries(value[section] ?? {}).map(([name, data]) => ({
      name,
      data: (data ?? {}) as Entry<S>["data"],
      locate: within(locate, section, name),
    })),
  );
}
