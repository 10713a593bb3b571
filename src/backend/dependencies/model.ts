import type { DependencyNode } from "../../deps/graph.ts";
import type { LibraryUsage } from "../../plan/library-usage.ts";
import type { BuiltinConfig, Selector, Settings } from "../../project/model.ts";
import type { VariableData } from "../../project/schema/dependencies.ts";
import type { Session } from "../../resolve/session.ts";
import type { ActionCounts } from "../../system/events.ts";
import type { Toolchain } from "../../toolchain/model.ts";
import type { ToolchainChoice } from "../../toolchain/prepare.ts";

/** A dependency as one target and config built it. */
export interface BuiltDependency {
  node: DependencyNode;
  /** Holds `include`, `lib` and a pkg-config file. */
  prefix: string;
  /** With absolute paths, and without what it needs in turn. */
  usage: LibraryUsage;
  /** Changes whenever its files may have. */
  version: string;
}

/** The build that dependencies are for. */
export interface Setting {
  session: Session;
  choice: ToolchainChoice;
  selector: Selector;
  config: BuiltinConfig;
  /** What a dependency must share with the project: the profile's settings and the C++ library. */
  settings: Partial<Settings>[];
  graph: DependencyNode[];
  counts: ActionCounts;
}

/** One dependency to build. */
export interface DependencyJob extends Setting {
  node: DependencyNode;
  description: VariableData;
  /** All that it needs, each after its own needs. */
  needs: BuiltDependency[];
}

export interface DependencyFolders {
  prefix: string;
  /** For objects and logs. */
  work: string;
  /** What an earlier build left in `work` must not be used. */
  isOutdated?: boolean;
}

/** How one dependency gets built. */
export interface DependencyMethod {
  toolchain: Toolchain;
  /** It sees for itself what has changed, and costs little when nothing has. */
  isIncremental: boolean;
  build(place: DependencyFolders): Promise<LibraryUsage>;
  /** The files that the build read, where its tool tells. They may lie outside the dependency's folder. */
  inputs?(place: DependencyFolders): Promise<string[]>;
}
