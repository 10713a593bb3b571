import { join } from "node:path";
import type { AdapterKind } from "../../project/build-systems.ts";
import type { BuiltinConfig, Settings } from "../../project/model.ts";
import type { FreeDefine } from "../../project/variables/command-line.ts";
import type { Runner } from "../../runner/launch.ts";
import type { BuildTools } from "../../store/build-tools.ts";
import type { Store } from "../../store/store.ts";
import type { BuildError } from "../../system/errors.ts";
import type { ActionCounts, Emit, TestResult } from "../../system/events.ts";
import type { DryRun } from "../../system/witness.ts";
import type { Toolchain } from "../../toolchain/model.ts";
import type { ProjectIdentity } from "../backend.ts";

export interface Installation {
  /** Absolute. Where the files will finally be. */
  prefix: string;
  /** Absolute. It is emptied, and stands for the root folder during the install step. */
  stage: string;
  /** The hint for a project whose install cannot be redirected to the stage. */
  remedy: string;
}

/** One build of a project by its own build system. */
export interface ExternalBuild {
  kind: AdapterKind;
  /** Absolute. Never written to. */
  source: string;
  /** The folder of the top build file, relative to the source. Absent means the source itself. */
  subfolder?: string | undefined;
  /** Absolute, and this build's own. The caller keeps other commands out of it. */
  folder: string;
  /** The locks that do so. With them, a repeated command only asks the tool whether the build is up to date. */
  locks?: DryRun["locks"] | undefined;
  /** Needs no features: those that the project turns out to use are added. */
  toolchain: Toolchain;
  store: Store;
  config: BuiltinConfig;
  /** Added to every compile and link. Relative paths start from `source`. */
  settings: Partial<Settings>;
  /** Arguments for `cmake`, `meson setup`, `configure` or `make`. */
  options: readonly string[];
  /** Those of the options that came as `-D`. One that the project does not know draws a warning. */
  defines?: readonly FreeDefine[] | undefined;
  /** More variables for every step. */
  env?: Readonly<Record<string, string>> | undefined;
  /** Arguments for the `make` that follows `configure`. Other build systems ignore them. */
  makeOptions?: readonly string[] | undefined;
  /** Absolute. Folders with the target's `include/` and `lib/`. */
  prefixes: readonly string[];
  /** Tools from the store, for the PATH of every step. */
  buildTools?: BuildTools | undefined;
  /** The version of CMake that the chosen preset asks for. */
  presetMinimum?: string | undefined;
  /** The CMake to run, where the usual one will not do. `buildExternal` chooses it. */
  cmake?: string | undefined;
  /** Told the output of each step that fails. */
  onFailure?: ((output: string) => void) | undefined;
  /** Comes before the compiler in each compile, as ccache does. */
  launcher?: readonly string[] | undefined;
  /** The products, or the tool's own targets, to build. None means its default. */
  targets?: readonly string[] | undefined;
  /** Picks the targets from the products, where those are known before they are built. */
  pickTargets?: ((products: readonly ExternalProduct[]) => string[]) | undefined;
  /** Changes whenever the files of the prefixes may have. */
  prefixesVersion?: string | undefined;
  install?: Installation | undefined;
  /** Keeps the folders of this machine out of the outputs. */
  mapsPaths?: boolean | undefined;
  /** The prefix that the project is configured with. `buildExternal` works it out from `install`. */
  installTo?: string | undefined;
  /** The first test that fails stops the others. */
  failFast?: boolean | undefined;
  /** After a failure, builds all else. With `withTests`, the failure is then part of the result. */
  keepGoing?: boolean | undefined;
  /** Called only when something has to start a target program. */
  runner: () => Promise<Runner>;
  /** Builds the test programs too, and lists the tests. */
  withTests?: boolean | undefined;
  /** The user has neither named this build system nor given it options, so the tests may be those of another. */
  maySwitchSystem?: boolean | undefined;
  /** Whether to build in a copy of the source. Left out, the project's files decide. */
  copy?: boolean | undefined;
  /** It is another project's `path` dependency, where an edit to any file must take effect. */
  isDependency?: boolean | undefined;
  rebuild?: boolean | undefined;
  /** Takes the build's events in place of the user's display. */
  emit?: Emit | undefined;
  /** Supplies the libraries and build tools that the project turns out to require. */
  supplier?: Supplier | undefined;
  /** Updated as the build runs, so that they are right after a failure too. */
  counts: ActionCounts;
}

/** The folder of the top build file, in the project's own source. */
export function topFolderOf({ source, subfolder = "." }: ExternalBuild): string {
  return join(source, subfolder);
}

/** A project's plain build, or the one that has its tests turned on. */
export type BuildStage = "plain" | "tests";

/** An option of a project that is either on or off. */
export interface ProjectOption {
  name: string;
  description: string;
  isOn: boolean;
  /** The argument that gives it the other value. */
  toggle: string;
}

export interface ConfiguredOptions {
  /** The arguments that it was configured with. */
  options: readonly string[];
  projectOptions: (() => Promise<ProjectOption[]>) | undefined;
}

export interface Supplier {
  /** The request, with what has been supplied to this stage and the one before it. */
  requestFor(stage: BuildStage): Promise<ExternalBuild>;
  /** The tools that only running the tests requires. They may grow between two runs. */
  readonly testTools: BuildTools;
  /** Told of the build folder that is about to be built. */
  noteConfigured(configured: ConfiguredOptions): void;
  /** Told of each step that fails. */
  noteFailure(step: string, output: string): void;
}

export interface ExternalProduct {
  name: string;
  kind: "executable" | "static" | "shared";
  /** Absolute. */
  path: string;
}

export interface TestSuite {
  /** Their names, which are unique. */
  tests: string[];
  /**
   * The absolute paths of the existing files in a test's command line, without the runner. None for a plain Make rule.
   * `make check` and CTest's fixtures build programs too, so the list is complete only after `run`.
   */
  programsOf(name: string): string[];
  /** After a failed build: whether the test's programs are there. Absent where only running it can tell. */
  isBuilt?(name: string): boolean;
  /** Runs the named tests in one run of the project's own tool, and gives a result for each, in their order. */
  run(names: readonly string[], runner: Runner): Promise<TestResult[]>;
}

export interface ExternalResult {
  /** Empty without `withTests`. */
  tests: string[];
  /** Why there are none, and the way out. */
  explainNoTests(): { cause: string; hint: string };
  /** See `keepGoing`. */
  failure: BuildError | undefined;
  identity(): Promise<ProjectIdentity>;
  /** Runs the named tests, and gives a result for each. `signal` may end them sooner than the command's own. */
  runTests(names: readonly string[], runner: Runner, signal?: AbortSignal): Promise<TestResult[]>;
  products: ExternalProduct[];
  /** Where its programs find the shared libraries of the project and of the prefixes. */
  libraryFolders: string[];
}
