import type { AdapterKind } from "./build-systems.ts";
import type { FileTree } from "./files/file-tree.ts";
import type { ToolBox } from "./languages/tool-box.ts";
import type { Owner, ProjectFile } from "./load/project-file.ts";
import type { Part } from "./parts.ts";
import type { Settings } from "./settings-model.ts";
import type { CommandLine } from "./steps/command-line.ts";
import type { Hook } from "./steps/hooks.ts";
import type { BuildFacts, Variables } from "./variables/variables.ts";
import type { Locate } from "./yaml/location.ts";

export type ProductKind = "executable" | "gui" | "static" | "shared" | "headers";

export type { Settings };

/** What a `when` entry is matched against. */
export interface Selector {
  /** The target's name, then its aliases and the profiles that it extends. */
  targets: readonly string[];
  os: string;
  arch: string;
  abi: string;
  config: string;
  toolchain: string;
  /** Which of the sources that only some systems take this one does. */
  extraSourceKinds?: readonly string[] | undefined;
}

/** Every key that is present must match; within a key, any value may. */
export interface Condition {
  target?: string[];
  os?: string[];
  arch?: string[];
  abi?: string[];
  config?: string[];
  toolchain?: string[];
  files?: string[];
}

/** Settings with the scope in which they apply. */
export interface Layer {
  /** Absent where the layer serves every product. */
  product?: string;
  /** Set where it serves only the products of one member of the workspace. */
  member?: string;
  /** All must hold. */
  conditions: Condition[];
  settings: Partial<Settings>;
  /** Finds the keys of `settings` in the file. Absent for an inferred layer. */
  locate?: Locate;
}

export interface Product {
  name: string;
  /** Absent where it is to be inferred from the sources. */
  kind?: ProductKind;
  uses: string[];
  /** The steps that its `uses` names. */
  steps?: string[];
  /** Its file's name without prefix and suffix, where that is not its own name. */
  output?: string | undefined;
  /** It is built only by name, or for what needs it. */
  isHidden?: boolean | undefined;
  /** It is a source that a command starts, which no `exclude` takes away. */
  isOneFile?: boolean;
  /** What `build run` starts in its place. */
  run?: CommandLine;
  /** Files that go beside the program: [path from its folder, file]. */
  copies?: [string, string][];
  hooks?: Hook[];
  /** The dependencies that its `uses` names. */
  dependencies?: string[];
  /** `build.yaml:LINE:COLUMN`, for errors found later. Absent for an inferred product. */
  location?: string;
  /** Finds the product's keys in the file. Absent for an inferred product. */
  locate?: Locate;
}

export interface Test {
  name: string;
  /** The product to start. */
  run: string;
  args: string[];
  stdin?: string;
  /** Expected output, compared without CR. */
  stdout?: string;
  /** The file that `stdout` was decoded from. A program that prints just these bytes passes, in any encoding. */
  stdoutBytes?: Buffer;
  exitCode: number;
  /** Seconds. */
  timeout: number;
  env: Record<string, string>;
  /** Absolute. */
  cwd: string;
  /** The test exists only where one of these holds. None means everywhere. */
  when: Condition[];
  /** Finds the test's keys in the file. Absent for an inferred test. */
  locate?: Locate;
}

export type BuiltinConfig = "Debug" | "Release" | "Coverage" | "Sanitize";

export interface Config {
  name: string;
  /** Whose optimisation and instrumentation flags it starts from. */
  base: BuiltinConfig;
}

/** A profile of the project's own. `target/` checks `fields` against the profile schema. */
export interface ProjectProfile {
  name: string;
  fields: Record<string, unknown>;
  /** `build.yaml:LINE:COLUMN` of the field at `path`, or of its key. */
  locate: Locate;
}

export interface Project {
  name: string;
  version?: string;
  /** Absolute, with links resolved. */
  root: string;
  /** Absolute. Absent for a bare folder. */
  file?: string;
  /** Sources with no project: a `build.lock` beside them is not theirs, and their build folder may be another's too. */
  isScript?: boolean;
  /** From the root, unless it is absolute. */
  buildDir: string;
  variables: Variables;
  /**
   * The project with the variables of one target and config. Until then they are the host's.
   * `anew` looks at the folders again, for after a command that may have changed them.
   */
  forBuild(facts: BuildFacts, options?: { anew?: boolean }): Project;
  /** Empty unless it is a workspace. */
  members: Owner[];
  /** The member in whose folder the command began. */
  focus?: string | undefined;
  /** `build.yaml`, those of the members and then the local file, for the keys that only one feature reads. */
  files: ProjectFile[];
  /** The project's own build system. It then has no products or tests of ours. */
  adapter?: AdapterKind | undefined;
  tree: FileTree;
  tools: ToolBox;
  targets?: string[];
  defaultTarget?: string;
  /** The built-in ones first. */
  configs: Config[];
  profiles: ProjectProfile[];
  /** Each after all that it uses. */
  products: Product[];
  /** The products and the steps, each after all that it needs. */
  parts: Part[];
  hooks: Hook[];
  tests: Test[];
  /** Sources of other languages that the inferred products pass over. */
  strays: string[];
  /** From the lowest precedence to the highest. */
  layers: Layer[];
}
