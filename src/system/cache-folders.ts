import { join } from "node:path";

/** What `build package prune` removes from a folder. */
export type PruneRule =
  /** Packages that are outdated or unused, except those that the user imported. */
  | "packages"
  /** Every download. */
  | "downloads"
  /** Unused entries. The next command that needs one makes it again. */
  | "unused"
  /** The least recently used results, down to the size limit. */
  | "oldest"
  /** The builds of unused scripts, unless one is running. */
  | "scripts"
  | "nothing";

/** Every folder of the cache: its name on disk, which holds the version of its format, and how it is pruned. */
const CACHE_FOLDERS = {
  store: ["store-v1", "packages"],
  downloads: ["downloads-v1", "downloads"],
  /** The action cache. CROSSWAY_ACTION_CACHE_DIR gives it another parent. */
  actions: ["actions-v1", "oldest"],
  scripts: ["scripts-v1", "scripts"],
  /** Compiled build.config.ts files. */
  configs: ["configs-v1", "unused"],
  /** Debian's package indexes. */
  debian: ["debian-v1", "unused"],
  /** The wrappers of `build env` and `build exec`. */
  environments: ["environments-v1", "unused"],
  /** The sources that CMake's FetchContent downloaded. */
  fetched: ["fetched-v1", "unused"],
  gitRefs: ["git-refs-v1", "unused"],
  pkgconfig: ["pkgconfig-v1", "unused"],
  /** What the host's compilers and tools answered. */
  probes: ["probes-v1", "unused"],
  runners: ["runners-v1", "unused"],
  /** Links into the user's own sysroots. */
  sysroots: ["sysroots-v1", "unused"],
  locks: ["locks-v1", "nothing"],
  /** The entry point's records of up-to-date commands, and V8's code cache. */
  replays: ["replays-v1", "nothing"],
  /** Zig's own cache. toolchains/drivers/zig.yaml points Zig to it. */
  zig: ["zig-v1", "nothing"],
} as const satisfies Record<string, readonly [name: `${string}-v${number}`, prune: PruneRule]>;

export function cachePath(cache: string, folder: keyof typeof CACHE_FOLDERS, ...parts: string[]): string {
  return join(cache, CACHE_FOLDERS[folder][0], ...parts);
}

export function foldersPrunedBy(rule: PruneRule, cache: string): string[] {
  return Object.values(CACHE_FOLDERS).flatMap(([name, prune]) => (prune === rule ? join(cache, name) : []));
}
