import type { ProjectFile } from "../load/project-file.ts";
import { errorAt, type FieldLocation } from "../yaml/location.ts";
import type { Library, LibraryCatalog } from "./catalog.ts";
import type { PlatformTest } from "./manifests/model.ts";

/** A library of the catalog that a project asks for. */
export interface LibraryRequest {
  library: Library;
  /** The name as it was written, which `uses` may have too. */
  written: string;
  location: FieldLocation;
  /** The workspace member that asks for it. */
  member?: string | undefined;
  /** For one that only a manifest names: the builds that get it. None fails for want of it. */
  servedTo?: PlatformTest | undefined;
}

/** What the files have under `libraries`. */
export function requestedLibraries(files: readonly ProjectFile[], catalog: LibraryCatalog): LibraryRequest[] {
  return files.flatMap(({ value, locate, owner: { member } }) =>
    (value.libraries ?? []).map((written, index) => {
      const location = { locate, path: ["libraries", index] };
      const library = catalog.find(written);
      if (!library) throw errorAt(location, `the catalog has no library "${written}"`, catalog.hintFor(written));
      return { library, written, location, member };
    }),
  );
}

/** For a library that no project file names. */
export function unwrittenRequest(library: Library): LibraryRequest {
  return { library, written: library.name, location: { locate: library.locate } };
}

export function mayBeSupplied(files: readonly ProjectFile[]): boolean {
  return files.findLast(({ value }) => value.supplyMissing !== undefined)?.value.supplyMissing ?? true;
}

/** The project as if it had no manifest of another package manager. */
export function withoutManifests<T extends { libraries: LibraryRequest[] }>(project: T): T {
  return { ...project, manifests: [], libraries: project.libraries.filter(({ servedTo }) => !servedTo) };
}
