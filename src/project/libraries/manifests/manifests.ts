// Turns the manifests of vcpkg and Conan into requests to the catalog. Nothing in them is an error, since the project
// may build without what they name.

import { join } from "node:path";
import type { Witness } from "../../../system/witness.ts";
import { decodeText } from "../../files/encoding.ts";
import { entriesOf, type ProjectFile } from "../../load/project-file.ts";
import { type Library, type LibraryCatalog, whyUnsupported } from "../catalog.ts";
import type { LibraryRequest } from "../requests.ts";
import { readConan } from "./conan.ts";
import type { PlatformTest, Requirement } from "./model.ts";
import { readVcpkg } from "./vcpkg.ts";

const READERS = [
  { file: "vcpkg.json", names: "vcpkg", read: readVcpkg },
  { file: "conanfile.txt", names: "conan", read: readConan },
] as const;

export interface Manifest {
  file: string;
  /** Without those that the project file declares itself. */
  requirements: (Requirement & { library: Library | undefined })[];
  /** Why it could not be read. */
  fault?: string;
}

export function readManifests(
  root: string,
  files: readonly ProjectFile[],
  catalog: LibraryCatalog,
  witness: Witness,
): Manifest[] {
  return READERS.flatMap(({ file, names, read }): Manifest[] => {
    const content = witness.stat(join(root, file))?.isFile() && witness.read(join(root, file));
    if (!content) return [];
    const declared = [
      ...entriesOf(files, "dependencies").map(({ name }) => name),
      ...files.flatMap(({ value }) => [...(value.libraries ?? []), ...(value.buildTools ?? [])]),
    ].flatMap((name) => [name.toLowerCase(), catalog.find(name)?.name ?? name]);
    try {
      const all = read(decodeText(content)).map((one) => ({ ...one, library: catalog.providing(names, one.name) }));
      return [{ file, requirements: all.filter(({ name, library }) => !declared.includes(library?.name ?? name)) }];
    } catch (error) {
      if (error instanceof SyntaxError) return [{ file, requirements: [], fault: error.message }];
      throw error;
    }
  });
}

export function manifestRequests(manifests: readonly Manifest[]): LibraryRequest[] {
  const all = manifests.flatMap(({ file, requirements }) => requirements.map((one) => ({ ...one, file })));
  const wanted = all.filter(({ isTool }) => !isTool);
  return wanted.flatMap(({ library, name: written, file }, index) => {
    const same = wanted.filter((one) => one.library === library);
    if (!library || same[0] !== wanted[index]) return [];
    const servedTo: PlatformTest = (selector) =>
      same.some(({ appliesTo }) => appliesTo(selector)) && !whyUnsupported(library, selector);
    return { library, written, location: { locate: () => file }, servedTo };
  });
}
