// CMake never removes a file that it has stopped writing or building, and the build or a test would still find it.

import { lstatSync, readdirSync, utimesSync } from "node:fs";
import { basename, dirname, join } from "node:path";
import { isInside, linkAt, readRecord, removeTree, withForwardSlashes, writeIfChanged } from "../../system/files.ts";
import { sha256OfFileSync } from "../../system/hash.ts";
import { readDeps, readLoggedOutputs, readOutputs } from "../external/ninja/files.ts";
import type { ProjectFiles } from "../external/ninja/tree.ts";
import type { ToolSession } from "../external/tool-session.ts";

export const CACHE = "CMakeCache.txt";

/** CMake's and Ninja's own state, and what FetchContent and ExternalProject keep. */
const KEPT =
  /\/(?:CMakeFiles|_deps|\.cmake|[^/]+-stamp)\/|\/(?:CMakeCache\.txt|build\.ninja|compile_commands\.json|\.ninja_\w+)$/;
/** Ninja runs CMake again if one of these is old. */
const SCRIPTS = /[/\\](?:CTestTestfile\.cmake|cmake_install\.cmake)$/;
const DOWNLOADS =
  /\bfile\s*\(\s*DOWNLOAD|\bexecute_process\s*\([^)]*(?:clone|curl|wget|pip|conan|--build)|FETCHCONTENT_BASE_DIR|\bFetchContent_\w+\s*\([^)]*\sSOURCE_DIR\s/i;
const TEMPLATE = /\.(?:in|cmake|cmake\.?in)$/;

/** What `configured.json` keeps. Its paths are absolute. */
interface ConfigureRecord {
  format: 1;
  /** What the configure step wrote: a hash of each file, and since when it has had that content. */
  files: Record<string, [hash: string, mtimeMs: number]>;
  /** Where FetchContent and ExternalProject note each `URL`. */
  urlFiles: string[];
}

export function isCmakesOwn(path: string): boolean {
  return withForwardSlashes(path).includes("/CMakeFiles/");
}

/** The files and links below a folder, without those of git. */
export function filesBelow(folder: string): string[] {
  if (!lstatSync(folder, { throwIfNoEntry: false })?.isDirectory()) return [];
  return readdirSync(folder, { withFileTypes: true }).flatMap((entry) => {
    const path = join(folder, entry.name);
    if (entry.isDirectory()) return entry.name === ".git" ? [] : filesBelow(path);
    return entry.isFile() || entry.isSymbolicLink() ? path : [];
  });
}

/** The files that the configure step writes into the build tree. */
export class ConfigureOutputs {
  readonly #tree: string;
  readonly #recordFile: string;
  #record: ConfigureRecord;

  constructor({ tree, request }: ToolSession) {
    this.#tree = tree;
    this.#recordFile = join(request.folder, "configured.json");
    this.#record = readRecord<ConfigureRecord>(this.#recordFile, 1) ?? { format: 1, files: {}, urlFiles: [] };
  }

  get urlFiles(): readonly string[] {
    return this.#record.urlFiles.filter((path) => isInside(this.#tree, path));
  }

  /** Whether a file seems to have been copied from one of `edited`, or from a folder that one of `added` is in. */
  hasCopyOf(edited: readonly string[], added: readonly string[], { paths }: ProjectFiles): boolean {
    const names = new Set(Object.keys(this.#record.files).map((path) => basename(path)));
    const isCopied = (path: string): boolean => names.has(basename(path));
    const folders = new Set(paths.filter(isCopied).map((path) => dirname(path)));
    return edited.some(isCopied) || added.some((path) => [...folders].some((folder) => isInside(folder, path)));
  }

  /**
   * Runs `configure` without what it wrote the last time. A file that comes back the same keeps its time, so nothing is
   * compiled for it. Returns the files that came back different, and those that did not come back.
   */
  async renew(project: ProjectFiles, configure: () => Promise<void>): Promise<{ changed: string[]; gone: string[] }> {
    const earlier = this.#record.files;
    // A command's output may start as a placeholder, which must not replace it.
    const built = readOutputs(this.#tree, "CUSTOM_COMMAND");
    // Found by a walk, since a recorded path may now lead through a link into the source.
    const before = new Set(filesBelow(this.#tree));
    for (const path of Object.keys(earlier)) if (!built.has(path) && before.delete(path)) removeTree(path);
    const files: ConfigureRecord["files"] = {};
    try {
      await configure();
    } finally {
      const all = filesBelow(this.#tree);
      for (const path of all.filter(this.#ownFilter(project, all))) {
        if (before.has(path)) continue;
        const link = linkAt(path);
        const hash = SCRIPTS.test(path) ? "" : (link ?? sha256OfFileSync(path));
        const [oldHash, oldTime = 0] = earlier[path] ?? [];
        if (hash && hash === oldHash && !link) utimesSync(path, new Date(), new Date(oldTime));
        files[path] = [hash, hash === oldHash ? oldTime : lstatSync(path).mtimeMs];
      }
      this.#removeShadowed(Object.keys(files).filter((path) => !earlier[path]));
      // After a failure, the next run is compared with the last that succeeded.
      this.#save({ ...files, ...earlier }, all);
    }
    this.#save(files, this.#record.urlFiles);
    const paths = Object.keys(earlier).filter((path) => !built.has(path));
    return {
      changed: [...paths, ...Object.keys(files)].filter((path) => earlier[path]?.[0] !== files[path]?.[0]),
      gone: paths.filter((path) => !files[path]),
    };
  }

  /** Removes and returns what Ninja once built and has no rule for now. */
  removeOrphans(): string[] {
    const outputs = readOutputs(this.#tree);
    const logged = new Set(readLoggedOutputs(this.#tree));
    const orphans = filesBelow(this.#tree).filter(
      (path) => logged.has(path) && !outputs.has(path) && !this.#record.files[path] && !isCmakesOwn(path),
    );
    for (const path of orphans) removeTree(path);
    return orphans;
  }

  /** Where the project downloads by its own code, only a file that mirrors a source or template is surely no download. */
  #ownFilter({ paths, code }: ProjectFiles, all: readonly string[]): (path: string) => boolean {
    const downloads = DOWNLOADS.test(code);
    const mirrored = new Set(paths.map((path) => join(this.#tree, path)));
    const made = new Set(paths.filter((one) => TEMPLATE.test(one)).map((one) => basename(one).replace(TEMPLATE, "")));
    const caches = all.filter((path) => basename(path) === "CMakeCache.txt" && dirname(path) !== this.#tree);
    return (path) =>
      !KEPT.test(withForwardSlashes(path.slice(this.#tree.length))) &&
      !caches.some((cache) => isInside(dirname(cache), path)) &&
      (!downloads || SCRIPTS.test(path) || mirrored.has(path) || made.has(basename(path)));
  }

  /** A new header may hide the one that an object was compiled with. */
  #removeShadowed(added: readonly string[]): void {
    const names = new Set(added.map((path) => basename(path)));
    for (const [object, files] of names.size > 0 ? readDeps(this.#tree) : []) {
      if (isInside(this.#tree, object) && files.some((file) => names.has(basename(file)))) removeTree(object);
    }
  }

  #save(files: ConfigureRecord["files"], present: readonly string[]): void {
    this.#record = { format: 1, files, urlFiles: present.filter((path) => path.endsWith("-urlinfo.txt")) };
    writeIfChanged(this.#recordFile, JSON.stringify(this.#record));
  }
}
