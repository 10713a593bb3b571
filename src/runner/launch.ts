import type { Package } from "../store/receipt.ts";
import { cachePath } from "../system/cache-folders.ts";
import type { Context } from "../system/context.ts";
import type { BuildError } from "../system/errors.ts";
import type { Environment } from "../system/host.ts";

/** Changes to the user's environment. `null` removes a variable. */
export type EnvChanges = Record<string, string | null>;

/** A Wine prefix, and how to start its server. */
export interface WineSession {
  wine: string[];
  server: string[];
  /** Holds the prefix and the marks beside it. */
  folder: string;
}

/** How to start one target program on this host. Plain data, so that it can be saved or written as a script. */
export interface Launch {
  argv: string[];
  env: EnvChanges;
  wine?: WineSession | undefined;
  /** The program runs on another machine. */
  isRemote?: boolean | undefined;
}

/** The folders that a program on another machine needs a copy of. */
export interface BuildPlace {
  /** Absent for source files that are built without a project. */
  root: string | undefined;
  buildFolder: string;
}

/** What a runner on another machine adds. */
export interface Remote extends Pick<BuildPlace, "buildFolder"> {
  /** Copies the files now, so that no test's time limit has to cover that. */
  copyAhead(): Promise<void>;
  /** Set once the connection has been lost or a start has failed. No result counts from then on. */
  fault(): Promise<BuildError | undefined>;
}

/** Turns "start this target program" into a command for this host. */
export interface Runner {
  name: string;
  /** The user supplied its program, so the store has not tested it. */
  isUsersOwn?: boolean | undefined;
  remote?: Remote | undefined;
  /** With no `program`, the launch serves any program that is added to its end. */
  launch(program?: string): Launch;
  /**
   * Wraps a command of the host, such as ctest, so that it can start the target's programs by their path.
   * Where the kernel refuses, the command runs as it is.
   */
  enclose(argv: readonly string[]): Promise<Launch>;
}

/** Where a program's loader and libraries are, when they are not the host's. */
export interface Runtime {
  sysroot: string | undefined;
  libraryFolders: readonly string[];
  /** What the toolchain's own runtime libraries need to be told. */
  env?: Record<string, string>;
}

/** What one kind of runner needs beyond the command and variables that its profile gives. */
export interface RunnerKind {
  /** Comes before the profile's variables. It also applies to any runner that uses the package of this name. */
  env?: EnvChanges;
  /** Sets up what all its programs share, once for each command. */
  prepare?(launch: Launch, packages: Readonly<Record<string, Package>>, context: Context): Promise<Launch>;
  /** More `{placeholders}` for the profile's command and variables. */
  placeholders?(runtime: Runtime, context: Context): Record<string, string>;
  /** Its option that sets a program's argv[0]. */
  argv0Option?: string;
  /** Its option that makes it wait for gdb on a socket. */
  gdbOption?: string;
  /** The package of a gdbserver that runs under it as a Windows program. */
  windowsGdbserver?: string;
  /** Its option that prints a program's system calls. */
  straceOption?: string;
  /** For a kind under which the host starts programs by itself, so that no command goes before them. */
  launchDirectly?(program: string, runtime: Runtime): Launch;
}

/** For what runners make that belongs to no package. All of it is made again when it is missing. */
export function runnersFolder(cache: string): string {
  return cachePath(cache, "runners");
}

export function applyChanges(env: Environment, ...changes: readonly EnvChanges[]): Record<string, string> {
  const entries = Object.entries(Object.assign({}, env, ...changes) as EnvChanges);
  return Object.fromEntries(entries.filter((entry): entry is [string, string] => typeof entry[1] === "string"));
}

export function unset(...names: readonly string[]): EnvChanges {
  return Object.fromEntries(names.map((name) => [name, null]));
}

/** An emulated loader would take the host's libraries from these. */
export const WITHOUT_HOST_LIBRARIES: EnvChanges = unset("LD_LIBRARY_PATH", "LD_PRELOAD");
