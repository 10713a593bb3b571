import { join } from "node:path";
import { UsersFile } from "../project/files/users-file.ts";
import { type Library, LibraryCatalog } from "../project/libraries/catalog.ts";
import { findProjectRoot, type LoadOptions, loadProject } from "../project/load/load.ts";
import { currentMemberFolder } from "../project/load/owners.ts";
import { onlyFileOf, PROJECT_FILE_NAMES } from "../project/load/project-file.ts";
import type { Project } from "../project/model.ts";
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

/** A folder that has no project file need not be a project yet. */
function projectIfDescribed(options: LoadOptions, { witness }: Context): Project | undefined {
  return findProjectRoot(options, witness).file ? loadProject(options, witness) : undefined;
}

/** The libraries that have every word in a name or in their description. */
export function listLibraries(words: readonly string[], options: LoadOptions, context: Context): LibraryListing[] {
  const catalog = projectIfDescribed(options, context)?.catalog ?? new LibraryCatalog(context.witness);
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
  const { witness } = context;
  const project = projectIfDescribed(options, context);
  const catalog = project?.catalog ?? new LibraryCatalog(witness);
  const wanted = names.map((name) => {
    const library = catalog.find(name);
    if (!library) throw usageError(`the catalog has no library "${name}"`, { hint: catalog.hintFor(name) });
    return library;
  });
  const folder = project ? join(project.root, currentMemberFolder(project)) : findProjectRoot(options, witness).root;
  const own = project?.focus === undefined ? project?.file : onlyFileOf(folder, PROJECT_FILE_NAMES, witness);
  const file = own ?? join(folder, "build.yaml");
  if (!/\.ya?ml$/.test(file)) {
    throw usageError(`${file} is a program, which Crossway does not edit`, {
      hint: `Add libraries: ${JSON.stringify(wanted.map(({ name }) => name))} to what it exports.`,
    });
  }
  const files = project?.files.filter(({ owner, isLocal }) => owner.member === project.focus && !isLocal) ?? [];
  const has = files.flatMap(({ value }) => value.libraries ?? []).map((name) => catalog.find(name));
  const added = [...new Set(wanted)].filter((library) => !has.includes(library));
  const original = new UsersFile(file);
  original.save(added.reduce((text, { name }) => withLibrary(text, name), original.text));
  return {
    file,
    added: added.map(listingOf),
    present: wanted.flatMap((library) => (has.includes(library) ? library.name : [])),
    needsUses: files.some(({ value }) => Object.keys(value.products ?? {}).length > 0),
  };
}
