import type { AdapterKind } from "./build-systems.ts";
import type { BuiltinConfig } from "./builtin-configs.ts";
import type { FileTree } from "./files/file-tree.ts";
import type { LanguageTools } from "./languages/language-tools.ts";
import type { LibraryCatalog } from "./libraries/catalog.ts";
import type { Manifest } from "./libraries/manifests/manifests.ts";
import type { LibraryRequest } from "./libraries/requests.ts";
import type { Owner, ProjectFile } from "./load/project-file.ts";
import type { Condition, Config, Layer, Selector, Settings } from "./settings-model.ts";
import type { CommandLine } from "./steps/command-line.ts";
import type { Hook } from "./steps/hooks.ts";
import type { Step } from "./steps/steps.ts";
import type { FreeDefine } from "./variables/command-line.ts";
import type { BuildFacts, ProjectVariables } from "./variables/variables.ts";
import type { Locate } from "./yaml/location.ts";

export type ProductKind = "executable" | "gui" | "static" | "shared" | "headers";

export type { BuiltinConfig, Condition, Config, Layer, Selector, Settings };

export interface Product {
  name: string;
  /** Undefined if the kind is to be inferred from the sources. */
  kind?: ProductKind;
  uses: string[];
  /** The steps that its `uses` names. */
  steps?: string[];
  /** The output file's name without prefix and suffix, if that differs from the product's name. */
  output?: string | undefined;
  /** True if it is built only when named on the command line or needed by something else. */
  isHidden?: boolean | undefined;
  /** True for a single source file that a command runs as a program. `exclude` does not apply to it. */
  isOneFile?: boolean;
  /** The command that `build run` runs instead of the program. */
  run?: CommandLine;
  /** Files to copy next to the program, as [destination relative to the program, source]. */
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
  /** The expected output. Carriage returns are ignored in the comparison. */
  stdout?: string;
  /** The bytes that `stdout` was decoded from. A program that prints exactly these passes, whatever their encoding. */
  stdoutBytes?: Buffer;
  exitCode: number;
  /** Seconds. */
  timeout: number;
  env: Record<string, string>;
  /** Absolute. */
  cwd: string;
  /** The test exists only in builds that match one of these. An empty list matches every build. */
  when: Condition[];
  /** Finds the test's keys in the file. Absent for an inferred test. */
  locate?: Locate;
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
  /** The absolute path of the project file. Undefined if the folder has none. */
  file?: string;
  /**
   * True for source files that are built without a project. A `build.lock` next to them is ignored, and their build
   * folder may be shared with a project.
   */
  isScript?: boolean;
  /** Absolute, or relative to the root. */
  buildDir: string;
  variables: ProjectVariables;
  /**
   * Returns the project with its variables expanded for one target and config, instead of for the host. `anew` lists
   * the folders again, which is needed after a command that may have changed them.
   */
  forBuild(facts: BuildFacts, options?: { anew?: boolean }): Project;
  /** Empty unless it is a workspace. */
  members: Owner[];
  /** The workspace member in whose folder the command was started. */
  focus?: string | undefined;
  /** `build.yaml`, those of the members and then the local file, for the keys that only one feature reads. */
  files: ProjectFile[];
  /** The project's own build system, such as CMake. If it is set, `products` and `tests` are empty. */
  adapter?: AdapterKind | undefined;
  /** The folder of that build system's top file, relative to the root. Absent means the root. */
  adapterFolder?: string | undefined;
  /** The arguments that make it start from that file, where it would take another. */
  adapterOptions?: string[] | undefined;
  /** The `-D` options of the command line that name none of `vars`. */
  freeDefines: FreeDefine[];
  tree: FileTree;
  tools: LanguageTools;
  targets?: string[];
  defaultTarget?: string;
  /** Each comes after the one that it extends. */
  configs: Config[];
  profiles: ProjectProfile[];
  /** In dependency order: each product comes after those that it uses. */
  products: Product[];
  /** The products and the steps, in dependency order. */
  parts: (Product | Step)[];
  catalog: LibraryCatalog;
  /** What it asks for from the catalog. Each is built as a dependency. */
  libraries: LibraryRequest[];
  /** Its vcpkg.json and conanfile.txt, where the catalog serves them. */
  manifests: Manifest[];
  hooks: Hook[];
  tests: Test[];
  /** Source files in other languages that were left out of the inferred products. */
  skippedSources: string[];
  /** From the lowest precedence to the highest. */
  layers: Layer[];
}
