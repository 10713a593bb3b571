// biome-ignore lint/plugin/witness: the walk has already witnessed each link that this follows.
import { type Dirent, realpathSync, type Stats } from "node:fs";
import { basename, dirname, join } from "node:path";
import { unlessThrown } from "../../system/errors.ts";
import { isInside, isUnreachable, unlessUnreachable } from "../../system/files.ts";
import { remembered } from "../../system/memo.ts";
import type { Witness } from "../../system/witness.ts";

interface Listing {
  files: Set<string>;
  folders: string[];
  linkedFolders: string[];
}

export function isLeftOut(folderName: string): boolean {
  return folderName.startsWith(".") || folderName === "_build" || folderName === "node_modules";
}

/** Lists each folder once, however many patterns cross it. All paths here are absolute. */
export class FolderWalker {
  readonly #witness: Witness;
  readonly #listings = new Map<string, Listing>();
  readonly #realFolders = new Map<string, string>();

  readonly #buildFolder: string | undefined;

  constructor(witness: Witness, buildFolder?: string) {
    this.#buildFolder = buildFolder;
    this.#witness = witness;
  }

  /** The files at most `maxDepth` levels below `top`, relative to it and sorted. */
  walk(top: string, maxDepth: number): string[] {
    const found: string[] = [];
    const visited = new Set<string>();
    const starts = [{ folder: top, prefix: "", depth: 1 }];
    const visit = (folder: string, prefix: string, depth: number): void => {
      const real = this.#realFolder(folder);
      if (visited.has(real)) return;
      visited.add(real);
      const { files, folders, linkedFolders } = this.#list(folder, depth > 1);
      if (depth > 1 && files.has("CMakeCache.txt")) return;
      for (const name of files) found.push(prefix + name);
      if (depth >= maxDepth) return;
      for (const name of folders) visit(join(folder, name), `${prefix}${name}/`, depth + 1);
      for (const name of linkedFolders) {
        const link = join(folder, name);
        const isLoop = [real, this.#realFolder(top)].some((one) => isInside(this.#realFolder(link), one));
        if (!isLoop) starts.push({ folder: link, prefix: `${prefix}${name}/`, depth: depth + 1 });
      }
    };
    // Symbolic links are visited last, so a folder that can also be reached directly is listed under its real name.
    for (const { folder, prefix, depth } of starts) visit(folder, prefix, depth);
    return found.sort();
  }

  /** Whether `path` is a file or a folder, following symbolic links. */
  kindOf(path: string): "file" | "folder" | undefined {
    // Only existence is recorded, because a folder's modification time changes when the build creates `_build` in it.
    const type = unlessUnreachable(() => this.#witness.typeOf(path));
    return type && (type.isDirectory() ? "folder" : "file");
  }

  /** A key that is equal for two paths that reach the same file through linked folders. */
  identityOf(file: string): string {
    return `${this.#realFolder(dirname(file))}/${basename(file)}`;
  }

  #list(folder: string, mayBeUnreadable: boolean): Listing {
    return remembered(this.#listings, folder, () => {
      const listing: Listing = { files: new Set(), folders: [], linkedFolders: [] };
      for (const entry of this.#entries(folder, mayBeUnreadable)) {
        const target = entry.isSymbolicLink() ? this.#stat(join(folder, entry.name)) : entry;
        if (target?.isFile()) listing.files.add(entry.name);
        else if (!target?.isDirectory() || isLeftOut(entry.name)) continue;
        else (target === entry ? listing.folders : listing.linkedFolders).push(entry.name);
      }
      return listing;
    });
  }

  #entries(folder: string, mayBeUnreadable: boolean): Dirent[] {
    const buildName = this.#buildFolder && dirname(this.#buildFolder) === folder ? basename(this.#buildFolder) : "";
    // The filter applies before the listing is recorded, so that creating the build folder or a file for clangd does
    // not count as a changed input.
    const isWanted = (entry: Dirent): boolean =>
      ![buildName, ".clangd", "compile_commands.json"].includes(entry.name) &&
      !(entry.isDirectory() && isLeftOut(entry.name));
    try {
      return this.#witness.list(folder, isWanted);
    } catch (error) {
      if (!mayBeUnreadable || !isUnreachable(error)) throw error;
      // Record its metadata, which changes when the folder becomes readable.
      this.#stat(folder);
      return [];
    }
  }

  #stat(path: string): Stats | undefined {
    return unlessUnreachable(() => this.#witness.stat(path));
  }

  #realFolder(folder: string): string {
    return remembered(this.#realFolders, folder, () => unlessThrown(() => realpathSync.native(folder)) ?? folder);
  }
}
