import { type Dirent, realpathSync, type Stats } from "node:fs";
import { basename, dirname, join } from "node:path";
import { isInside, isUnreachable } from "../../system/files.ts";
import { remembered } from "../../system/memo.ts";
import { statIfPresent } from "../../system/stamp.ts";
import type { Witness } from "../../system/witness.ts";

interface Listing {
  files: Set<string>;
  folders: string[];
  linkedFolders: string[];
}

export function isLeftOut(folderName: string): boolean {
  return folderName.startsWith(".") || folderName === "_build" || folderName === "node_modules";
}

function unlessUnreachable<T>(look: () => T): T | undefined {
  try {
    return look();
  } catch (error) {
    if (isUnreachable(error)) return undefined;
    throw error;
  }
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
        const leadsBack = [real, this.#realFolder(top)].some((one) => isInside(this.#realFolder(link), one));
        if (!leadsBack) starts.push({ folder: link, prefix: `${prefix}${name}/`, depth: depth + 1 });
      }
    };
    // Links wait their turn, so that a folder goes by its own name where it has one.
    for (const { folder, prefix, depth } of starts) visit(folder, prefix, depth);
    return found.sort();
  }

  /** What stands at `path`, following links. */
  kindOf(path: string): "file" | "folder" | undefined {
    // Only presence is witnessed, since a folder's stamp moves when the build creates `_build` in it.
    if (!unlessUnreachable(() => this.#witness.exists(path))) return undefined;
    return unlessUnreachable(() => statIfPresent(path))?.isDirectory() ? "folder" : "file";
  }

  /** Equal for two ways to one file through linked folders. */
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
    // Filtered within the witness, so that a build which creates its folder, or a file for clangd, has not changed what it saw.
    const isWanted = (entry: Dirent): boolean =>
      ![buildName, ".clangd", "compile_commands.json"].includes(entry.name) &&
      !(entry.isDirectory() && isLeftOut(entry.name));
    try {
      return this.#witness.list(folder, isWanted);
    } catch (error) {
      if (!mayBeUnreadable || !isUnreachable(error)) throw error;
      // Its stamp changes when it becomes readable.
      this.#stat(folder);
      return [];
    }
  }

  #stat(path: string): Stats | undefined {
    return unlessUnreachable(() => this.#witness.stat(path));
  }

  #realFolder(folder: string): string {
    return remembered(this.#realFolders, folder, () => {
      try {
        return realpathSync.native(folder);
      } catch {
        return folder;
      }
    });
  }
}
