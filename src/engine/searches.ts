import { resolve } from "node:path";
import { unlessUnreachable } from "../system/files.ts";
import { groupedBy, remembered } from "../system/memo.ts";
import type { Witness } from "../system/witness.ts";

/** The project's files by lower-case name. With `isAgain`, the folders must be read anew. */
export type IndexProject = (isAgain: boolean) => ReadonlyMap<string, readonly string[]>;

/** The `?NAME` path that stands for a search for this file. Without `folders`, only the file's base name matters. */
export function searchPathFor(sought: string, folders: readonly string[]): string {
  return `?${(folders.length > 0 ? sought : nameOf(sought)).toLowerCase()}`;
}

export function soughtIn(path: string): string | undefined {
  return path.startsWith("?") ? path.slice(1) : undefined;
}

export function nameOf(path: string): string {
  return path.slice(path.lastIndexOf("/") + 1);
}

/** Where a command that looks for a file could find one. Each folder is listed once. */
export class Searches {
  readonly #root: string;
  readonly #witness: Witness;
  readonly #indexProject: IndexProject;
  #index: ReturnType<IndexProject> | undefined;
  #isAgain = false;
  readonly #listings = new Map<string, Map<string, string[]>>();

  constructor(root: string, witness: Witness, indexProject: IndexProject) {
    this.#root = root;
    this.#witness = witness;
    this.#indexProject = indexProject;
  }

  /**
   * Every file of the project with that name, and what `folders` hold under it. Those may be huge, so they are not
   * walked. No tool reports how much of a path the #include gave, so each suffix of it is tried.
   */
  placesOf(sought: string, folders: readonly string[] = []): readonly string[] {
    const parts = sought.toLowerCase().split("/");
    const inProject = this.#projectIndex().get(parts.at(-1) ?? "") ?? [];
    if (folders.length === 0) return inProject;
    const outside = folders.flatMap((folder) => parts.flatMap((_, at) => this.#follow(folder, parts, at)));
    return [...new Set([...inProject, ...outside])];
  }

  /** Call it before a command starts: a later listing could miss a file that it found and that was then deleted. */
  preload(folders: readonly string[]): void {
    this.#projectIndex();
    for (const folder of folders) this.#list(folder);
  }

  invalidate(): void {
    this.#index = undefined;
    this.#isAgain = true;
    this.#listings.clear();
  }

  #projectIndex(): ReturnType<IndexProject> {
    this.#index ??= this.#indexProject(this.#isAgain);
    return this.#index;
  }

  #follow(path: string, parts: readonly string[], at: number): string[] {
    const part = parts[at];
    if (part === undefined) return [path];
    return (
      this.#list(path)
        .get(part)
        ?.flatMap((name) => this.#follow(`${path}/${name}`, parts, at + 1)) ?? []
    );
  }

  #list(folder: string): Map<string, string[]> {
    return remembered(this.#listings, folder, () => {
      const entries = unlessUnreachable(() => this.#witness.list(resolve(this.#root, folder)));
      if (!entries) this.#witness.markIncomplete();
      return groupedBy(entries?.map(({ name }) => name) ?? [], (name) => name.toLowerCase());
    });
  }
}
