import { existsSync } from "node:fs";
import { join } from "node:path";
import { namesIn, readTextIfPresent, removeTree } from "../../system/files.ts";
import { resolveLinks } from "../../system/named-output.ts";
import { hostFoldersWarning, isSystemPath, SYSTEM_FOLDERS } from "../../toolchain/host-folders.ts";
import type { Toolchain } from "../../toolchain/model.ts";
import { otherPlatformAt } from "../../toolchain/target-check.ts";
import { readDepsPaths } from "./ninja/files.ts";

interface HostPathNotice {
  level: "note" | "warning";
  message: string;
}

/** What the tools print when a header or library is missing, or does not suit the target. */
const LIBRARY_FAILURE =
  /file not found|No such file|unable to find library|cannot find -l|undefined (?:symbol|ref)|\/include\/.*error|machine's library/;

/** Reads the compiler wrappers' log of paths outside the build, and reports those that belong to this machine. */
export class HostPathLog {
  readonly file: string;
  readonly #toolchain: Toolchain;
  /** By path, what the wrapper did with it. */
  readonly #verdicts = new Map<string, string>();
  readonly #hostPaths: string[] = [];

  constructor(file: string, toolchain: Toolchain) {
    this.file = file;
    this.#toolchain = toolchain;
  }

  /** The notices about paths that have not been reported yet. `tree` is where the tool builds. */
  takeNotices(tree: string): HostPathNotice[] {
    const { target } = this.#toolchain;
    if (target.isHost || target.driver) return [];
    const lines = new Set((readTextIfPresent(this.file) ?? "").split("\n").filter(Boolean));
    removeTree(this.file);
    const found: Record<string, string[]> = { kept: [], dropped: [], moved: [] };
    const add = (given: string, logged: string): void => {
      const real = given === "outside" || given === "indirect" ? resolveLinks(logged) : logged;
      // The wrapper has dealt with a path that starts in a system folder.
      const isPlain = SYSTEM_FOLDERS.some((folder) => `${logged}/`.startsWith(`${folder}/`));
      const leadsToSystem = !isPlain && this.#isSystemPath(real);
      const path = leadsToSystem ? real : logged;
      if (given === "indirect" && !leadsToSystem) return;
      if (this.#verdicts.has(path)) return;
      this.#verdicts.set(path, given);
      const verdict = leadsToSystem || (given === "outside" && this.#isHostPrefix(path)) ? "kept" : given;
      if (existsSync(path) && !isEmptyFolder(path)) found[verdict]?.push(path);
    };
    for (const line of lines) add(line.slice(0, line.indexOf(" ")), line.slice(line.indexOf(" ") + 1));
    const isReported = (header: string): boolean => [...this.#verdicts.keys()].some((path) => header.startsWith(path));
    for (const header of this.#systemHeadersIn(tree)) if (!isReported(header)) add("kept", header);
    const { kept = [], dropped = [], moved = [] } = found;
    this.#hostPaths.push(...kept, ...dropped);
    const replaced = [...moved, ...dropped].join(", ");
    const notices: HostPathNotice[] = kept.length > 0 ? [{ level: "warning", message: hostFoldersWarning(kept) }] : [];
    const message = `the project refers to this machine's ${replaced}; the target's sysroot is searched instead`;
    return replaced ? [...notices, { level: "note", message }] : notices;
  }

  hintFor(output: string): string | undefined {
    if (this.#hostPaths.length === 0 || !LIBRARY_FAILURE.test(output)) return undefined;
    return `The project takes a library from this machine's ${this.#hostPaths.join(", ")}, which cannot be used for ${this.#toolchain.target.name}. Add the target's library with "debian" or "dependencies" in build.yaml.`;
  }

  /** A prefix such as conda's or pyenv's is known by its libraries. */
  #isHostPrefix(path: string): boolean {
    const prefix = /^(.*)\/(?:include|lib(?:64)?)(?:\/|$)/.exec(path)?.[1];
    const libraries = namesIn(`${prefix}/lib`).filter((name) => /\.(?:a|so)$/.test(name));
    return (
      prefix !== undefined &&
      libraries.length > 0 &&
      libraries.slice(0, 5).every((name) => otherPlatformAt(join(prefix, "lib", name), this.#toolchain) !== undefined)
    );
  }

  /** Ninja's record of headers also shows one that a source includes by its absolute path. */
  #systemHeadersIn(tree: string): string[] {
    const paths = readDepsPaths(tree).flatMap((path) => /^\/(?:usr|opt)\/[\w./+-]+\.h\w*/.exec(path)?.[0] ?? []);
    return paths.filter((path) => this.#isSystemPath(path));
  }

  #isSystemPath(path: string): boolean {
    const { target, root, sysroot, variables } = this.#toolchain;
    return isSystemPath(path, target, [root, sysroot, variables.cache]);
  }
}

/** Makefiles name /usr/local/include out of habit. */
function isEmptyFolder(path: string): boolean {
  return !/\.\w+$/.test(path) && namesIn(path).length === 0;
}
