// What a build system's folder under src/backend/ provides. Shared code asks these objects, never which one it has.
import type { BuiltinConfig } from "../../project/model.ts";
import type { ProjectIdentity } from "../backend.ts";
import type { ExternalBuild, ExternalProduct, Installation, ProjectOption, TestSuite } from "./model.ts";
import type { SourceCopy } from "./source/copy.ts";
import type { SourceChanges } from "./source/state.ts";
import type { ToolSession } from "./tool-session.ts";

/** A build system. Its `driver.ts` exports one of these as `adapter`. */
export interface Adapter {
  supportsClangCl: boolean;
  /** It can do without sh. */
  supportsWindowsHosts?: boolean;
  /** Its projects start `gcc`, `ar` and the like by name, so the wrappers need those names too. */
  usesPlainToolNames: boolean;
  /** The flags that the wrappers add for a config, where the tool has no option for it. */
  configFlags?(config: BuiltinConfig): readonly string[];
  /** The hint of the error "the project has no tests". */
  noTestsHint: string;
  /** How its build files ask whether this is a cross build, and an option that denies it and keeps the toolchain. */
  crossCondition?: { pattern: RegExp; denial?: Pick<ProjectOption, "name" | "toggle"> };
  /** The options that build a dependency as that kind of library, without its tests. The user's come later and win. */
  dependencyOptions?(library: { source: string; isShared: boolean; needsPic: boolean }): string[];
  /** The options of a build for `install` or `dist`. */
  installOptions?: readonly string[];
  /** The prefix to configure with, where it may differ from the real one. Throws if the install cannot be staged. */
  installPrefix?(request: ExternalBuild, installation: Installation): string;
  /** Finds the tools and looks at the source. It leaves the build tree as it is. */
  createDriver(session: ToolSession): Promise<Driver>;
}

/** Runs a build system in one build folder. */
export interface Driver {
  buildTree: BuildTree;
  /** The tools that it found. When this changes, the project is configured from scratch. */
  identity: unknown;
  /** Why the project must be configured from scratch, where only the driver can tell. */
  outdated?: string | undefined;
  /** The edited files that shipped build scripts were generated from. The list is stored, and given to `configure`. */
  editedInputs?(changed: readonly string[], earlier: string[]): string[];
  configure(editedInputs: readonly string[]): Promise<void>;
  /** The options of the configured project that may turn its tests on. */
  projectOptions?(): Promise<ProjectOption[]>;
  /** Whether the configured project has tests. Asked after `projectOptions`. */
  hasTests?(): Promise<boolean>;
  /** The name and version that the configured project gives itself. */
  projectIdentity(): Promise<ProjectIdentity>;
  /** The products that the project declares. Absent where they are known only after the build. */
  declaredProducts?(): Promise<ExternalProduct[]>;
  build(targets: readonly string[]): Promise<void>;
  /** After a failed build: removes the products that it left out of date. False if it cannot tell which they are. */
  dropOutdated(): boolean;
  /** The products that exist, whichever machine they are for. */
  products(): ExternalProduct[];
  /** Which of these files, all built for the host, the project means to run while it builds or tests. */
  hostTools(paths: string[], step: "build" | "test"): Promise<string[]>;
  /** Installs into the empty staging folder, each file at its final path below it. */
  install(installation: Installation): Promise<void>;
  suite(): Promise<TestSuite>;
}

/** Keeps an incremental build equal to a clean one, where the tool alone would not. */
export interface BuildTree {
  /** Absent where the tool reads the project's own source. */
  readonly copy: SourceCopy | undefined;
  /** The absolute paths of its files that must be unchanged for the next command to skip the build. */
  readonly stateFiles?: readonly string[];
  /** Fingerprints of inputs that the tool does not track. When one changes, the project is configured from scratch. */
  untrackedInputs?(): string[];
  /** Makes the next build see the edits. Returns a reason if only configuring from scratch can. */
  applyChanges(copied: SourceChanges | undefined): string | undefined;
  /** Called once the edits are applied or the tree is emptied, and before the tool first runs. */
  beforeBuild?(willConfigure: boolean): void;
  noteFailure?(): void;
}
