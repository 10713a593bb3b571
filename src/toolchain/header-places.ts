// The places where a header could appear unseen. The engine watches a name in the project's list of files and below
// the include folders outside it. That leaves the folders which the list passes over, and paths with `..`.
// biome-ignore lint/plugin/witness: it only chooses between the project's walk and an explicit input.
import { existsSync, lstatSync, realpathSync } from "node:fs";
import { isAbsolute, join, posix, relative, resolve } from "node:path";
import { LOCKS_FOLDER } from "../project/files/build-dir.ts";
import { withForwardSlashes } from "../system/files.ts";
import { remembered } from "../system/memo.ts";
import { includeFoldersIn, isInProjectTree } from "./flag-inputs.ts";

/** The walk of the project enters no folder that holds one of these. */
const BUILD_FOLDER_SIGNS = ["CMakeCache.txt", LOCKS_FOLDER];

export class HeaderPlaces {
  readonly #root: string;
  readonly #isImmutable: (path: string) => boolean;
  readonly #walked = new Map<string, boolean>();
  readonly #places = new Map<string, string[]>();
  readonly #paths = new Map<string, Map<string, string[]>>();

  constructor(root: string, isImmutable: (path: string) => boolean) {
    this.#root = root;
    this.#isImmutable = isImmutable;
  }

  /** Where `name` leads from `folder`, unless the project's list of files covers that place. */
  unwatched(folder: string, name: string): string[] {
    return remembered(this.#places, `${folder}\0${name}`, () => {
      const place = isAbsolute(name) ? name : posix.join(name.includes("..") ? this.#followed(folder) : folder, name);
      return this.#isWalked(posix.dirname(place)) ? [] : [place];
    });
  }

  /** The same for each include folder of a command. In `searchFolders`, the engine follows a plain name itself. */
  onPathOf(argv: readonly string[], searchFolders: readonly string[]): (name: string) => string[] {
    const own = includeFoldersIn(argv).filter((one) => !searchFolders.includes(one) && !this.#isImmutable(one));
    const known = remembered(this.#paths, JSON.stringify([own, searchFolders]), () => new Map());
    return (name) =>
      remembered(known, name, () => {
        const folders = isAbsolute(name) ? ["."] : name.includes("..") ? [...own, ...searchFolders] : own;
        return folders.flatMap((folder) => this.unwatched(folder, name));
      });
  }

  /** `..` starts from where a link leads. */
  #followed(folder: string): string {
    const path = resolve(this.#root, folder);
    if (this.#isWalked(folder) || !existsSync(path)) return folder;
    const real = realpathSync.native(path);
    return withForwardSlashes(isAbsolute(folder) ? real : relative(realpathSync.native(this.#root), real));
  }

  #isWalked(folder: string): boolean {
    return remembered(this.#walked, folder, () => {
      if (folder === ".") return true;
      if (!isInProjectTree(folder) || !this.#isWalked(posix.dirname(folder))) return false;
      const path = resolve(this.#root, folder);
      if (!existsSync(path)) return true;
      // The walk lists a folder once, and under a link only if it has no other name.
      return !lstatSync(path).isSymbolicLink() && !BUILD_FOLDER_SIGNS.some((sign) => existsSync(join(path, sign)));
    });
  }
}
