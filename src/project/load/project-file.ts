import { dirname, join, posix } from "node:path";
import { usageError } from "../../system/errors.ts";
import type { Witness } from "../../system/witness.ts";
import { qualify } from "../names.ts";
import type { ProjectData } from "../schema/project.ts";
import type { ProjectVariables } from "../variables/variables.ts";
import { parseYamlData, refuseOversized } from "../yaml/file.ts";
import { type Locate, within } from "../yaml/location.ts";
import { readConfigCode } from "./config-code.ts";
import type { ParsedFile } from "./parsed-file.ts";

/** The project that a file belongs to: either the root project or a workspace member. */
export interface Owner {
  /** Its name in the workspace. Absent for the project at the root. */
  member?: string | undefined;
  /** The folder that its paths start from, relative to the root. */
  folder: string;
  variables: ProjectVariables;
}

/** `build.yaml` or `build.local.yaml`, with its variables expanded, after validation. */
export interface ProjectFile {
  value: ProjectData;
  locate: Locate;
  owner: Owner;
  isLocal?: boolean | undefined;
}

type SectionName = "configs" | "profiles" | "products" | "tests" | "dependencies" | "steps" | "tools";

export interface SectionEntry<S extends SectionName> {
  name: string;
  data: Partial<NonNullable<NonNullable<ProjectData[S]>[string]>>;
  locate: Locate;
  owner: Owner;
}

export const PROJECT_FILE_NAMES = ["build.yaml", "build.yml", "build.config.ts", "build.config.mjs", "build.config.js"];

/** The path of whichever of `names` exists in `folder`. Throws if more than one does. */
export function onlyFileOf(folder: string, names: readonly string[], witness: Witness): string | undefined {
  const [name, duplicate] = names.filter((one) => witness.exists(join(folder, one)));
  if (duplicate === undefined) return name && join(folder, name);
  throw usageError(`both ${name} and ${duplicate} are in ${folder}`, { hint: "Remove or rename one of them." });
}

/** Reads one project file. `name` is the file's name in error messages. */
export function readProjectFile(path: string, name: string, witness: Witness): ParsedFile {
  const stats = witness.stat(path);
  if (!stats?.isFile()) throw usageError(`${path} is not a file`, { hint: "Move it away." });
  if (/\.[cm]?[jt]s$/.test(path)) return readConfigCode(path, name, witness);
  refuseOversized(name, stats.size);
  const { data, locate } = parseYamlData(name, witness.read(path) ?? Buffer.alloc(0));
  return { dataFor: () => data, locate };
}

/**
 * Reads a project's file and then its local file, where they exist. The local file of `build.other.yaml` is
 * `build.other.local.yaml`.
 */
export function readProjectFiles(
  root: string,
  folder: string,
  file: string | undefined,
  witness: Witness,
): ParsedFile[] {
  const place = file === undefined ? join(root, folder) : dirname(file);
  const stem = file?.slice(place.length).replace(/^[\\/]|(?:\.config)?\.\w+$/g, "") ?? "build";
  const local = onlyFileOf(place, [`${stem}.local.yaml`, `${stem}.local.yml`], witness);
  const read = (path: string): ParsedFile =>
    readProjectFile(path, posix.join(folder, path.slice(place.length).replace(/^[\\/]/, "")), witness);
  return [...(file ? [read(file)] : []), ...(local ? [{ ...read(local), isLocal: true }] : [])];
}

/** Makes a path or glob from the owner's project file relative to the root. */
export function fromRoot({ folder }: Pick<Owner, "folder">, path: string): string {
  return folder === "." || /^(?:[A-Za-z]:)?\//.test(path) ? path : posix.join(folder, path);
}

/**
 * The entries of one section in file order, including empty ones. The names of a member's products, tests and steps are
 * prefixed with `member:`.
 */
export function entriesOf<S extends SectionName>(
  files: readonly Pick<ProjectFile, "value" | "locate" | "owner">[],
  section: S,
): SectionEntry<S>[] {
  const isOwn = section === "products" || section === "tests" || section === "steps";
  return files.flatMap(({ value, locate, owner }) =>
    Object.entries(value[section] ?? {}).map(([name, data]) => ({
      name: isOwn ? qualify(owner.member, name) : name,
      data: (data ?? {}) as SectionEntry<S>["data"],
      locate: within(locate, section, name),
      owner,
    })),
  );
}
