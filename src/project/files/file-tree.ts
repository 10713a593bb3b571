import { isAbsolute, relative, resolve } from "node:path";
import { isInside, withForwardSlashes } from "../../system/files.ts";
import { remembered } from "../../system/memo.ts";
import type { Witness } from "../../system/witness.ts";
import { FolderWalker } from "./folder-walker.ts";
import { coverMatcher, globMatcher, type Matcher, mayBeGlob } from "./globs.ts";

function prefixOf(folder: string): string {
  if (folder === "" || folder === ".") return "";
  return folder.endsWith("/") ? folder : `${folder}/`;
}

/** Editors and macOS leave files such as `.#main.c` and `._main.c` beside the real ones. */
function isHidden(path: string): boolean {
  return path[path.lastIndexOf("/") + 1] === ".";
}

/** A cached view of the project's files. Paths have forward slashes and are relative to the root. */
export class FileTree {
  readonly root: string;
  readonly #walker: FolderWalker;
  readonly #folders = new Map<string, readonly string[]>();
  readonly #expansions = new Map<string, readonly string[]>();
  /**
   * The files found by listing a folder. Inferred products name each of them again, and this saves checking the disk.
   */
  readonly #listed = new Set<string>();
  readonly #identities = new Map<string, string>();
  readonly #matches = new Map<string, readonly string[]>();

  constructor(root: string, witness: Witness, buildDir?: string) {
    this.root = root;
    this.#walker = new FolderWalker(witness, buildDir && resolve(root, buildDir));
  }

  /** All files, sorted, except those in dot folders, the build folder, `node_modules` and CMake's build folders. */
  files(): readonly string[] {
    return this.filesUnder(".");
  }

  /** Like `files`, for any folder, even one that `files` leaves out. Each path starts with `folder`. */
  filesUnder(folder: string): readonly string[] {
    return remembered(this.#folders, folder, () => {
      const prefix = prefixOf(withForwardSlashes(folder));
      return this.#walker.walk(resolve(this.root, folder), Number.POSITIVE_INFINITY).map((path) => prefix + path);
    });
  }

  /** The files that globs, file names and folder names select: sorted, and each once. */
  match(patterns: readonly string[], exclude: readonly string[] = []): string[] {
    const key = `${patterns.join("\0")}\0\0${exclude.join("\0")}`;
    const files = remembered(this.#matches, key, () => {
      const isExcluded = this.covers(exclude);
      const byIdentity = new Map<string, string>();
      for (const file of patterns.flatMap((pattern) => this.expand(pattern))) {
        const identity = remembered(this.#identities, file, () => this.#walker.identityOf(resolve(this.root, file)));
        if (!byIdentity.has(identity) && !isExcluded(file)) byIdentity.set(identity, file);
      }
      return [...byIdentity.values()].sort();
    });
    return [...files];
  }

  /** The files that one pattern selects. */
  expand(pattern: string): readonly string[] {
    if (this.#listed.has(pattern)) return [pattern];
    return remembered(this.#expansions, pattern, () => {
      const path = this.spell(pattern);
      const kind = this.kindOf(path);
      if (kind === "file") return [path];
      if (kind === undefined) return mayBeGlob(path) ? this.#expandGlob(path) : [];
      const files = this.filesUnder(path).filter((file) => !isHidden(file));
      // A path that leaves the root may come back into it, and then has a shorter spelling.
      if (!/^(?:\.\.|\/|\w:)/.test(path)) for (const file of files) this.#listed.add(file);
      return files;
    });
  }

  /** Accepts the paths that `patterns` match, and everything below them. It does not list any folder. */
  covers(patterns: readonly string[]): Matcher {
    const spellings = patterns.flatMap((pattern) => {
      const absolute = resolve(this.root, pattern);
      if (isInside(this.root, absolute)) return this.spell(pattern);
      return [absolute, relative(this.root, absolute)].map(withForwardSlashes);
    });
    return coverMatcher(spellings, (path) => mayBeGlob(path) && !this.kindOf(path));
  }

  /**
   * Normalises a path or glob. The result is relative to the root, unless the path is absolute and outside the root.
   */
  spell(path: string): string {
    const absolute = resolve(this.root, path);
    const staysAbsolute = isAbsolute(path) && !isInside(this.root, absolute);
    return withForwardSlashes(staysAbsolute ? absolute : relative(this.root, absolute)) || ".";
  }

  /** Whether this exact path is a file or a folder. Undefined for a glob or a missing path. */
  kindOf(path: string): "file" | "folder" | undefined {
    return /[*?]/.test(path) ? undefined : this.#walker.kindOf(resolve(this.root, path));
  }

  #expandGlob(glob: string): string[] {
    const segments = glob.split("/");
    const firstWild = segments.findIndex(
      (segment, index) => mayBeGlob(segment) && !this.kindOf(segments.slice(0, index + 1).join("/")),
    );
    if (firstWild < 0) return [];
    const prefix = segments
      .slice(0, firstWild)
      .map((segment) => `${segment}/`)
      .join("");
    const rest = segments.slice(firstWild).join("/");
    const depth = rest.includes("**") ? Number.POSITIVE_INFINITY : segments.length - firstWild;
    const files = this.#walker.walk(resolve(this.root, prefix), depth);
    return files.filter(globMatcher(rest, { dot: false })).map((file) => prefix + file);
  }
}
