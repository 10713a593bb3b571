import { dirname, relative, resolve } from "node:path";
import { remembered } from "../system/memo.ts";
import type { Witness } from "../system/witness.ts";
import type { Library } from "./libraries/catalog.ts";
import { pick } from "./load/layers.ts";
import { checkPlatformNames } from "./load/profiles.ts";
import { entriesOf, type Owner, type ProjectFile } from "./load/project-file.ts";
import type { Project, Selector } from "./model.ts";
import { existsFor, holds, sumOfBlocks } from "./resolve-settings.ts";
import { type DependencyData, importedSchema, VARIABLE_KEYS, type VariableData } from "./schema/dependencies.ts";
import { parseYamlFile, refuseOversized } from "./yaml/file.ts";
import { errorAt, type FieldLocation, type Locate, within } from "./yaml/location.ts";

export type DependencyOrigin =
  | { git: string; ref: string /** The folder that a relative URL starts from. */; base: string }
  | { url: string; sha256: string }
  | { /** Absolute. */ path: string }
  | NonNullable<Library["source"]>;

/** The keys that one file gives a dependency. */
export interface DependencyDeclaration {
  data: DependencyData;
  locate: Locate;
  /** The folder that its `path`, `patches` and `import` are relative to. */
  folder: string;
  /** True if it comes from `build.local.yaml`. */
  isLocal?: boolean | undefined;
  owner: Owner;
}

export interface Dependency {
  /** In lower case. */
  name: string;
  origin: DependencyOrigin;
  subdir: string;
  /** Absolute. */
  patches: string[];
  /** From the lowest precedence to the highest. */
  parts: DependencyDeclaration[];
  /** Where it is declared. */
  location: FieldLocation;
  /** The dependencies that its imported files declare. */
  dependencies: Dependency[];
  debian: string[];
  /** Its recipe, if it comes from the catalog. */
  library?: Library | undefined;
  /** See `LibraryRequest`. */
  servedTo?: ((selector: Selector) => boolean) | undefined;
}

const MAX_IMPORT_DEPTH = 32;

function originIn({ data, locate, folder }: DependencyDeclaration, name: string): DependencyOrigin | undefined {
  const [key, conflicting] = (["git", "url", "path"] as const).filter((one) => data[one] !== undefined);
  const fail = (at: string, cause: string, hint: string): never => {
    throw errorAt({ locate, path: [at], part: "key" }, `the dependency "${name}" ${cause}`, hint);
  };
  if (conflicting) fail(conflicting, `has both "${key}" and "${conflicting}"`, "Keep one of them.");
  if (data.path !== undefined) return { path: resolve(folder, data.path) };
  if (data.git !== undefined) return { git: data.git, ref: "", base: folder };
  if (data.url === undefined) return undefined;
  const sha256 = data.sha256 ?? fail("url", 'has no "sha256"', "Add what `sha256sum` prints for the archive.");
  return { url: data.url, sha256: sha256.toLowerCase() };
}

/** The last file that names a source wins, so the local file can replace a repository with a folder. */
function originOf(
  name: string,
  parts: readonly DependencyDeclaration[],
  location: FieldLocation,
  library?: Library,
): DependencyOrigin {
  const origin = parts.map((part) => originIn(part, name)).findLast(Boolean) ?? library?.source;
  if (!origin) {
    throw errorAt(
      location,
      `the dependency "${name}" has no source`,
      'Give it "git" and "ref", "url" and "sha256", or "path".',
    );
  }
  if (!("git" in origin)) return origin;
  const ref = parts.findLast(({ data }) => data.ref)?.data.ref;
  if (ref === undefined)
    throw errorAt(location, `the dependency "${name}" has no "ref"`, "Name a tag, a branch or a commit.");
  return { ...origin, ref };
}

function readFile(file: string, location: FieldLocation, witness: Witness): Buffer {
  const stats = witness.stat(file);
  if (!stats?.isFile())
    throw errorAt(location, `the file ${file} does not exist`, "Paths start from the file that names them.");
  return witness.read(file) ?? Buffer.alloc(0);
}

function declare(
  name: string,
  written: readonly DependencyDeclaration[],
  witness: Witness,
  depth: number,
  top: readonly ProjectFile[],
  library?: Library,
): Dependency {
  const location: FieldLocation = { locate: written[0]?.locate, part: "key" };
  const dependencies: Dependency[] = [];
  const debian = [...(library?.debian ?? [])];
  const parts = written.flatMap((part): DependencyDeclaration[] => {
    if (part.data.import === undefined) return [part];
    const file = resolve(part.folder, part.data.import);
    const at = { locate: part.locate, path: ["import"] };
    if (depth > MAX_IMPORT_DEPTH)
      throw errorAt(at, "these files import each other in a cycle", 'Use "uses" for one of them.');
    const shown = relative(part.folder, file);
    refuseOversized(shown, witness.stat(file)?.size ?? 0);
    const imported = parseYamlFile(shown, readFile(file, at, witness), importedSchema);
    checkPlatformNames(imported, top);
    const own = declarationsIn([{ ...imported, owner: { ...part.owner, folder: "." } }], dirname(file));
    dependencies.push(...[...own].map(([inner, parts]) => declare(inner, parts, witness, depth + 1, top)));
    debian.push(...(imported.value.debian ?? []));
    return [{ ...part, data: imported.value, locate: imported.locate, folder: dirname(file) }, part];
  });
  const origin = originOf(name, parts, location, library);
  const patches = parts.flatMap(({ data, locate, folder }) =>
    (data.patches ?? []).map((patch, index) => {
      const at = { locate, path: ["patches", index] };
      if (data.path !== undefined) {
        throw errorAt(
          at,
          `the dependency "${name}" is a local folder, which Crossway never patches`,
          "Apply the patch there yourself.",
        );
      }
      readFile(resolve(folder, patch), at, witness);
      return resolve(folder, patch);
    }),
  );
  const subdir = parts.findLast(({ data }) => data.subdir)?.data.subdir ?? ".";
  return {
    name,
    origin,
    subdir,
    patches: "path" in origin ? [] : patches,
    parts,
    location,
    dependencies,
    debian,
    library,
  };
}

/** A workspace has one version of each dependency. */
function refuseConflictingSources(name: string, parts: readonly DependencyDeclaration[]): void {
  const sourceOf = (part: DependencyDeclaration): string =>
    JSON.stringify([{ ...originIn(part, name), base: "" }, part.data.ref]);
  const [first, ...others] = parts.filter((part) => !part.isLocal && originIn(part, name));
  const conflicting = first && others.find((part) => sourceOf(part) !== sourceOf(first));
  if (!first || !conflicting) return;
  const cause = `the dependency "${name}" has another source at ${first.locate([], "key")}`;
  throw errorAt({ locate: conflicting.locate, part: "key" }, cause, "Declare it once, in the workspace's build.yaml.");
}

/** By name, what the `dependencies` sections of the files say. */
function declarationsIn(files: readonly ProjectFile[], root: string): Map<string, DependencyDeclaration[]> {
  const parts = new Map<string, DependencyDeclaration[]>();
  for (const file of files) {
    const { owner, isLocal } = file;
    const folder = resolve(root, owner.folder);
    for (const { name, data, locate } of entriesOf([file], "dependencies"))
      remembered(parts, name.toLowerCase(), () => []).push({ data, locate, folder, isLocal, owner });
  }
  for (const [name, written] of parts) refuseConflictingSources(name, written);
  return parts;
}

/**
 * A project's libraries and dependencies, with their imports read. It downloads nothing. An entry under `dependencies`
 * that has the name of a library adds to its recipe, and may give it another source.
 */
export function declareDependencies(project: Project, witness: Witness): Dependency[] {
  const { files, root, catalog, variables } = project;
  const written = declarationsIn(files, root);
  const fromCatalog = (library: Library, location: FieldLocation, users: readonly string[]): Dependency => {
    const { name, build: data, locate, folder } = library;
    if (users.includes(name))
      throw errorAt(
        { locate },
        `libraries use each other in a cycle: ${[...users, name].join(" -> ")}`,
        'Correct "uses".',
      );
    const parts = [{ data, locate, folder, owner: { folder: ".", variables } }, ...(written.get(name) ?? [])];
    const used = [data, ...(data.when ?? [])].flatMap(({ uses = [] }) =>
      uses.flatMap((one) => catalog.find(one) ?? []),
    );
    return {
      ...declare(name, parts, witness, 0, files, library),
      location,
      dependencies: used.map((one) => fromCatalog(one, location, [...users, name])),
    };
  };
  const libraries = new Map(
    project.libraries.map(({ library, location, servedTo }) => [
      library.name,
      { ...fromCatalog(library, location, []), servedTo },
    ]),
  );
  const others = [...written].filter(([name]) => !libraries.has(name));
  return [...libraries.values(), ...others.map(([name, parts]) => declare(name, parts, witness, 0, files))];
}

export function dependencyExistsFor({ parts, servedTo }: Dependency, selector: Selector): boolean {
  return (servedTo?.(selector) ?? true) && existsFor({ when: parts.flatMap(({ data }) => data.only ?? []) }, selector);
}

/** Whether the target's system has the library, and the project has not chosen a source of its own for it. */
export function isBuiltIn({ library, parts }: Dependency, selector: Selector | undefined): boolean {
  const hasOwnSource = parts.slice(1).some(({ data }) => data.git ?? data.url ?? data.path);
  return !!selector && !hasOwnSource && (library?.builtIn ?? []).some((entry) => holds(entry, selector));
}

/** The blocks of keys that apply to one build. Without a selector, it returns every block. */
export function blocksFor({ parts }: Dependency, selector?: Selector): { data: VariableData; locate: Locate }[] {
  return parts.flatMap(({ data, locate }) => [
    { data, locate },
    ...(data.when ?? [])
      .map((entry, index) => ({ data: entry, locate: within(locate, "when", index) }))
      .filter((entry) => !selector || holds(entry.data, selector)),
  ]);
}

/** Lists add up and single values replace. */
export function describeFor(dependency: Dependency, selector?: Selector): VariableData {
  return sumOfBlocks(blocksFor(dependency, selector).map(({ data }) => pick(data, VARIABLE_KEYS)));
}
