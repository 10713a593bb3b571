import type { Action } from "../engine/action.ts";
import type { BuiltinConfig, Project, Selector } from "../project/model.ts";
import type { FieldLocation } from "../project/yaml/location.ts";
import type { Witness } from "../system/witness.ts";
import type { Command, CompileJob, ModuleFiles, Toolchain } from "../toolchain/model.ts";
import type { ModuleSource } from "./library-usage.ts";

export interface PlanRequest {
  project: Project;
  selector: Selector;
  toolchain: Toolchain;
  config: BuiltinConfig;
  /** From the root. */
  folder: string;
  inspect: Action["inspect"];
  /** Nothing may be built. */
  isDry?: boolean | undefined;
  witness: Witness;
  /** Whether a path lies in the store, where nothing changes. */
  isImmutable(path: string): boolean;
  /** The host's build of a product that a command starts. `starter` and `location` are for the error about a library. */
  programOf(product: string, starter: string, location: FieldLocation): BuiltProgram;
  /**
   * Runs actions of the plan now, with those that they need, for a plan that depends on what they write.
   * Where the plan is dry it does nothing, so their outputs may be missing or old.
   */
  runFirst(actions: readonly Action[]): Promise<void>;
}

/** A product that a command of the build starts. */
export interface BuiltProgram {
  path: string;
  /** Itself, and the shared libraries and copied files that it finds when it runs. */
  reads: string[];
}

export interface Plan {
  actions: Action[];
  /** Those of them that a launcher such as ccache may start. */
  compiles: Action[];
  /** How each source would be compiled by itself, for `compile_commands.json`. */
  database: Command[];
  /** By product, the interfaces of its C++ modules. */
  interfaces?: Map<string, ModuleSource[]>;
  /** By name, the programs among the products. */
  programs: Map<string, BuiltProgram>;
  /** Paths start from the root. */
  products: { name: string; kind: string; path: string }[];
}

/** The sources of one product that share their language and settings. */
export interface SourceGroup {
  job: Omit<CompileJob, "source" | "object">;
  sources: string[];
}

/** What the parts of the planner share while they add to one plan. */
export interface Planning extends PlanRequest {
  plan: Plan;
  add(label: string, command: Command): Action;
}

/** How the sources of one product take part in modules. */
export interface ModulePlan {
  /** Only those that provide or import one. `isUnit` is false for a mere importer. */
  sources: Map<string, ModuleFiles & { isUnit: boolean }>;
  /** Those of the standard library's modules, which the product must link. */
  objects: string[];
}
