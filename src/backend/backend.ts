import type { InstallTree } from "../outputs/install-tree.ts";
import type { LinkedProduct } from "../plan/products.ts";
import type { ResolvedBuild } from "../resolve/resolved-build.ts";
import type { EnvChanges, Launch, Runner, Runtime } from "../runner/launch.ts";
import type { Context } from "../system/context.ts";
import type { BuildError } from "../system/errors.ts";
import type { ActionCounts, TargetResult, TestResult } from "../system/events.ts";
import type { Lock } from "../system/lock.ts";
import type { Toolchain } from "../toolchain/model.ts";
import type { CompileCommand } from "./compile-database.ts";

/** What a command needs built for each target. Empty `names` means everything or, for `program`, the only program. */
export interface BuildRequest {
  for: "products" | "program" | "tests";
  names: readonly string[];
  /** The first test that fails stops the others. */
  failFast?: boolean | undefined;
  /** Only one shard of the tests will run, so it is not an error if all of them are skipped. */
  isShard?: boolean | undefined;
}

export interface PlannedTest {
  name: string;
  run(runner: Runner, context: Context): Promise<TestResult>;
}

export type BuiltProduct = TargetResult["products"][number];

/** The result of building one target. */
export interface BuildOutput {
  /** With absolute paths. */
  products: BuiltProduct[];
  toolchain: Toolchain;
  runtime: Runtime;
  /** What its programs need in their environment, beyond the runner's own. */
  env?: EnvChanges | undefined;
  /** The tests that the request selected. */
  tests: PlannedTest[];
  /** For a `tests` request with `keepGoing`: why some products are missing. Their tests give a result of `skipped`. */
  failure?: BuildError | undefined;
  /** For a `tests` request: keeps other commands from replacing the programs. The caller releases it. */
  inUse?: Lock | undefined;
  /** For a `program` request: the absolute path of the one to start. */
  program?: string | undefined;
  /** Where the product has a `run` command of its own. */
  launch?: ((runner: Runner) => Launch) | undefined;
}

/** A build that is checked as far as it can be without fetching anything. */
export interface PreparedBuild {
  /** The tests that will run, where they are known before the build. */
  testNames?: string[] | undefined;
  /** Updated while `run` works, so that the counts are correct after a failure too. */
  counts(): ActionCounts;
  run(): Promise<BuildOutput>;
}

/** Libraries that Crossway's own engine built, from which it can write pkg-config and CMake package files. */
export interface ShippedProducts {
  products: readonly LinkedProduct[];
  toolchain: Toolchain;
  /** Relative to the project root. */
  folder: string;
}

export interface ProjectIdentity {
  name?: string | undefined;
  version?: string | undefined;
}

/** What the rest of an install needs to know of the build. */
export interface InstalledContents {
  toolchain: Toolchain;
  /** The toolchain features that the products use. */
  features: string[];
  /** Absolute. Where shared libraries are looked for. */
  libraryFolders: readonly string[];
  /** What the project's own build system calls it. */
  identity?: ProjectIdentity | undefined;
  /** Absent where the project's own install step describes its libraries. */
  shipment?: ShippedProducts;
}

export interface InstallRequest {
  /** If empty, all products except tests are installed. */
  products: readonly string[];
  /** The install prefix to pass to the project's own build system. */
  prefix?: string | undefined;
}

export interface PreparedInstall extends PreparedBuild {
  /** Once `run` has succeeded: adds the programs, libraries and headers. */
  fill(tree: InstallTree): Promise<InstalledContents>;
  /** The hint to show if `fill` adds no files. */
  emptyHint: string;
}

export type PendingWork =
  | { upToDate: boolean; total: number; actions: { label: string; reason: string; output: string }[] }
  /** `unknown` says why the actions cannot be listed. */
  | { upToDate: false | null; unknown: string };

export interface GraphNode {
  /** Its name, which for a dependency or a pkg-config module has `dependency/` or `pkg/` in front. */
  id: string;
  name: string;
  /** A product's kind, `step`, `dependency`, `pkg`, or the build system of a project that has its own. */
  kind: string;
  /** Ids. */
  needs: string[];
}

/** All that differs between Crossway's own engine and another build system. */
export interface Backend {
  /** For messages. */
  readonly name: string;
  /** Whether the project's products, tests and commands are known from Crossway's own files, before any build. */
  readonly isDeclarative: boolean;
  readonly hasCompileDatabase: boolean;
  /** Reports usage errors. Downloads nothing. */
  prepare(build: ResolvedBuild, request: BuildRequest): Promise<PreparedBuild>;
  prepareInstall(build: ResolvedBuild, request: InstallRequest): Promise<PreparedInstall>;
  /** What a build of the named products would do. Downloads nothing, and runs none of the project's actions. */
  pendingWork(build: ResolvedBuild, names: readonly string[]): Promise<PendingWork>;
  /** The named products and steps, or all, and what each needs. `dependencies` are the ids of the project's. */
  graph(build: ResolvedBuild, names: readonly string[], dependencies: readonly string[]): Promise<GraphNode[]>;
  /** What the compiler was really given for each C and C++ source of a finished build. */
  compileCommands(build: ResolvedBuild): Promise<CompileCommand[]>;
}
