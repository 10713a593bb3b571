import type { DependencyNode } from "../../deps/graph.ts";
import type { LibraryUsage } from "../../plan/library-usage.ts";
import type { ResolvedBuild } from "../../resolve/resolved-build.ts";
import type { ResolvedDependency } from "../../resolve/resolved-dependency.ts";
import type { BuildTools } from "../../store/build-tools.ts";
import type { ActionCounts, Emit } from "../../system/events.ts";
import type { Toolchain } from "../../toolchain/model.ts";

/** A dependency as one target and config built it. */
export interface BuiltDependency {
  node: DependencyNode;
  /** Holds `include`, `lib` and a pkg-config file. */
  prefix: string;
  /** Its usage requirements, with absolute paths and without those of its own dependencies. */
  usage: LibraryUsage;
  /** Changes whenever its files may have. */
  version: string;
}

/** One dependency to build. */
export interface DependencyJob extends ResolvedDependency {
  /** The project's build that it is for. */
  build: ResolvedBuild;
  /** Its transitive dependencies, in dependency order. */
  needs: BuiltDependency[];
  counts: ActionCounts;
  /** What its recipe adds to the install prefix, by path. */
  files: Readonly<Record<string, string>>;
  buildTools: BuildTools;
}

export interface DependencyFolders {
  prefix: string;
  /** For objects and logs. */
  work: string;
  /** Takes the build's events in place of the user's display. */
  emit?: Emit | undefined;
  /** What an earlier build left in `work` must not be used. */
  isOutdated?: boolean;
}

/** How one dependency gets built. */
export interface DependencyMethod {
  toolchain: Toolchain;
  /** The method detects changes itself, and is fast when the dependency is up to date. */
  isIncremental: boolean;
  build(folders: DependencyFolders): Promise<LibraryUsage>;
  /** The files that the build read, if its tool reports them. They may be outside the dependency's folder. */
  inputs?(folders: DependencyFolders): Promise<string[]>;
}
