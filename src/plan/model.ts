import type { Action } from "../engine/action.ts";
import type { BuiltinConfig, Project, Selector } from "../project/model.ts";
import type { Command, Toolchain } from "../toolchain/model.ts";

export interface PlanRequest {
  project: Project;
  selector: Selector;
  toolchain: Toolchain;
  config: BuiltinConfig;
  /** From the root. */
  folder: string;
  inspect: Action["inspect"];
}

export interface Plan {
  actions: Action[];
  /** Those of them that compile sources. */
  compiles: Action[];
  /** How each source would be compiled by itself, for `compile_commands.json`. */
  database: Command[];
  /** Paths start from the root. */
  products: { name: string; kind: string; path: string }[];
}
