import type { Outside } from "../../plan/outside.ts";
import type { VariableData } from "../../project/library-schema.ts";
import type { BuiltinConfig, Selector, Settings } from "../../project/model.ts";
import type { ActionCounts } from "../../system/events.ts";
import type { Toolchain } from "../../toolchain/model.ts";
import type { Choice } from "../../toolchain/prepare.ts";
import type { Session } from "../session.ts";
import type { Node } from "./graph.ts";

/** A dependency as one target and config built it. */
export interface Library {
  node: Node;
  /** Holds `include`, `lib` and a pkg-config file. */
  prefix: string;
  /** With absolute paths, and without what it needs in turn. */
  usage: Outside;
  /** Changes whenever its files may have. */
  version: string;
}

/** The build that dependencies are for. */
export interface Setting {
  session: Session;
  choice: Choice;
  selector: Selector;
  config: BuiltinConfig;
  /** What a dependency must share with the project: the profile's settings and the C++ library. */
  settings: Partial<Settings>[];
  graph: Node[];
  counts: ActionCounts;
}

/** One dependency to build. */
export interface Order extends Setting {
  node: Node;
  description: VariableData;
  /** All that it needs, each after its own needs. */
  needs: Library[];
}

export interface Place {
  prefix: string;
  /** For objects and logs. */
  work: string;
  /** What an earlier build left in `work` must not be used. */
  isOutdated?: boolean;
}

/** How one dependency gets built. */
export interface Method {
  toolchain: Toolchain;
  /** It sees for itself what has changed, and costs little when nothing has. */
  isIncremental: boolean;
  build(place: Place): Promise<Outside>;
  /** The files that the build read, where its tool tells. They may lie outside the dependency's folder. */
  inputs?(place: Place): Promise<string[]>;
}
