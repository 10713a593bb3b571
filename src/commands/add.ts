import { basename, join, posix } from "node:path";
import { UsersFile } from "../project/files/users-file.ts";
import { type Library, LibraryCatalog } from "../project/libraries/catalog.ts";
import { findProjectRoot, type LoadOptions } from "../project/load/load.ts";
import { hostFacts, type OwnerFiles, readOwner } from "../project/load/owners.ts";
import { onlyFileOf, PROJECT_FILE_NAMES, type ProjectFile, readProjectFiles } from "../project/load/project-file.ts";
import type { ProjectVariables } from "../project/variables/variables.ts";
import type { Context } from "../system/context.ts";
import { usageError } from "../system/errors.ts";
import { withYamlItem } from "./scaffold/yaml-edit.ts";

export interface LibraryListing extends Pick<Library, "name" | "version" | "licence" | "description" | "names"> {
  /** Why it cannot be built for some targets. */
  unsupported: Library["unsupported"];
}

export interface AddResult {
  /** Absolute. */
  file: string;
  added: LibraryListing[];
  /** The names that the file had already. */
  present: string[];
  /** Whether the project lists its products, which then have to name a library under `uses`. */
  needsUses: boolean;
}

function listingOf({ name, version, licence, description, names, unsupported }: Library): LibraryListing {
  return { name, version, licence, description, names, unsupported };
}

/**
 * The project file that applies where the command was started, and the catalog that it sees. The project is not
 * loaded whole, since it may use a library that it has yet to add.
 */
function openProjectFile(
  options: LoadOptions,
  { witness }: Context,
): { file: string; own: ProjectFile[]; catalog: LibraryCatalog } {
  const { root, start, file: top } = findProjectRoot(options, witness);
  const fileIn = (folder: string): string | undefined =>
    folder === "." ? top : onlyFileOf(join(root, folder), PROJECT_FILE_NAMES, witness);
  let folder = start;
  while (folder !== "." && !fileIn(folder)) folder = posix.dirname(folder);
  const read = (at: string, outer?: ProjectVariables): OwnerFiles => {
    const about = { folder: join(root, at), name: basename(join(root, at)), facts: hostFacts(), env: witness.env };
    const written = readProjectFiles(root, at, fileIn(at), witness);
    return readOwner(written, at, { ...about, defines: options.defines ?? {}, outer });
  };
  const outer = read(".");
  const member = folder === "." ? undefined : read(folder, outer.owner.variables);
  return {
    file: fileIn(folder) ?? join(root, "build.yaml"),
    own: (member ?? outer).files.filter(({ isLocal }) => !isLocal),
    catalog: new LibraryCatalog(witness, root, [...outer.files, ...(member?.files ?? [])]),
  };
}

/** The libraries that have every word in a name or in their description. */
export function listLibraries(words: readonly string[], options: LoadOptions, context: Context): LibraryListing[] {
  const { catalog } = openProjectFile(options, context);
  const matches = ({ name, description, names }: Library): boolean => {
    const text = [name, description, ...Object.values(names).flat()].join("\n").toLowerCase();
    return words.every((word) => text.includes(word.toLowerCase()));
  };
  return catalog.all().filter(matches).map(listingOf);
}

function withLibrary(text: string, name: string): string {
  const isEmpty = /^(?:\s|#.*|^---$)*$/m.exec(text)?.[0] === text;
  if (!isEmpty) return withYamlItem(text, ["libraries"], name);
  return `${text.replace(/(?<=[^\n])$/, "\n")}libraries: [${name}]\n`;
}

/** Adds to `libraries` in the project file, and leaves the rest of it as it is. One wrong name and nothing is written. */
export function addLibraries(names: readonly string[], options: LoadOptions, context: Context): AddResult {
  const { file, own, catalog } = openProjectFile(options, context);
  const wanted = names.map((name) => {
    const library = catalog.find(name);
    if (!library) throw usageError(`the catalog has no library "${name}"`, { hint: catalog.hintFor(name) });
    return library;
  });
  if (!/\.ya?ml$/.test(file)) {
    throw usageError(`${file} is a program, which Crossway does not edit`, {
      hint: `Add libraries: ${JSON.stringify(wanted.map(({ name }) => name))} to what it exports.`,
    });
  }
  const has = own.flatMap(({ value }) => value.libraries ?? []).map((name) => catalog.find(name));
  const added = [...new Set(wanted)].filter((library) => !has.includes(library));
  const original = new UsersFile(file);
  original.save(added.reduce((text, { name }) => withLibrary(text, name), original.text));
  return {
    file,
    added: added.map(listingOf),
    present: wanted.flatMap((library) => (has.includes(library) ? library.name : [])),
    needsUses: own.some(({ value }) => Object.keys(value.products ?? {}).length > 0),
  };
}
