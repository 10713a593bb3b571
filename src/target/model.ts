import type { Settings } from "../project/model.ts";
import type { BuildError } from "../system/errors.ts";
import type { Platform } from "./platform.ts";
import type { ProfileData, RunnerRoute, ToolchainRouteData } from "./schema.ts";

type Having<T, K extends keyof T> = T & { [P in K]-?: NonNullable<T[P]> };

/** Where a compiler from outside the store looks by itself, with the folders that do not exist yet. */
export interface OwnFolders {
  include: string[];
  library: string[];
}

export type ToolchainRoute = Having<ToolchainRouteData, "name" | "hosts" | "dialect" | "compiler"> & {
  ownFolders?: OwnFolders;
};

/** A route before its driver files are read. Most builds never need more than the first. */
export interface ToolchainOffer extends Pick<ToolchainRoute, "name" | "hosts" | "notOn"> {
  /** It may be the default. */
  auto: boolean;
  /** It is another release of the compiler, and is known only by its whole name. */
  isRelease?: boolean;
  load(): ToolchainRoute;
}

export const REQUIRED_KEYS = ["os", "arch", "abi", "format", "triple"] as const;

/** A profile with all that it extends merged in. */
export interface Profile
  extends Omit<
    Having<ProfileData, (typeof REQUIRED_KEYS)[number]>,
    "settings" | "toolchains" | "extends" | "platform"
  > {
  name: string;
  platform: Platform;
  /** Its name, its aliases and the profiles that it extends. */
  lineage: string[];
  /** From the base's to its own. */
  settings: Partial<Settings>[];
  /** In order of preference. */
  toolchains: ToolchainOffer[];
  /** It is the profile `host`, or extends it. */
  isHost: boolean;
}

/** The options that shape a target. */
export interface TargetOptions {
  targets?: readonly string[] | undefined;
  arch?: string | undefined;
  triple?: string | undefined;
  /** Absolute. */
  sysroot?: string | undefined;
  /** A name, or the absolute path of a compiler driver. */
  toolchain?: string | undefined;
  runner?: string | undefined;
  /** Absolute, or a command to find on the PATH. */
  runnerPath?: string | undefined;
  /** The machine for the ssh runner, as `ssh` takes it. */
  remote?: string | undefined;
}

/** A profile as one host builds and runs it under the given options. */
export interface Target
  extends Omit<Profile, "toolchains" | "toolchain" | "runners" | "runner" | "runnerPath" | "remote"> {
  /** The routes of the chosen toolchain. The first whose `ifInstalled` holds is taken. */
  routes: ToolchainRoute[];
  /** The names of the other toolchains that this host has for the profile. */
  otherToolchains: string[];
  /** A compiler from outside the store, which must be asked what it is. */
  driver?: {
    argv: string[];
    isHostOwn: boolean;
    /** Why the store's sysroot cannot be used with the triple. */
    sysrootRefusal?: BuildError | undefined;
  };
  /** What `when: {toolchain: ...}` matches. */
  toolchainName: string;
  /** The command line or a profile chose the toolchain. */
  isToolchainNamed: boolean;
  /** An error, where this host cannot run the target's programs. Building them is still fine. */
  runner: RunnerRoute | BuildError;
  /** Where the runner is ssh: the machine, and the runner that this host would use by itself. */
  remote?: { destination: string; localRunner: RunnerRoute | BuildError } | undefined;
}
