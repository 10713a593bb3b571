import { findProjectRoot, type LoadOptions, loadProject } from "../project/load/load.ts";
import type { Project } from "../project/model.ts";
import type { SessionOptions } from "../resolve/session.ts";
import type { Store } from "../store/store.ts";
import type { Context } from "../system/context.ts";
import { BuildError } from "../system/errors.ts";
import { ProfileCatalog } from "../target/catalog.ts";
import type { Profile, Target } from "../target/model.ts";
import { resolveTarget } from "../target/resolve.ts";
import { allProfiles, selectProfiles } from "../target/select.ts";
import { packagesFor, storeRoute } from "../toolchain/prepare.ts";

/** A row of `build targets`. */
export interface TargetInfo {
  name: string;
  description: string;
  aliases: string[];
  standard: boolean;
  os: string;
  arch: string;
  abi: string;
  triple: string;
  /** Null where this host has none. */
  toolchain: string | null;
  toolchains: string[];
  runner: string | null;
  /** The packages needed to build and run a C program. */
  packages: string[];
  installed: boolean;
  /** The approximate download size of the missing packages. */
  downloadBytes: number;
  /** Why it cannot be built or run here. */
  problem?: { message: string; hint: string | undefined } | undefined;
}

/** For commands that work outside a project too. */
export function projectIfAny(where: LoadOptions, { witness }: Context): Project | undefined {
  return findProjectRoot(where, witness).file === undefined ? undefined : loadProject(where, witness);
}

/** The packages that build C for the target and run the result. */
export function packagesOf(target: Target, store: Store): string[] {
  const route = target.driver?.isHostOwn ? undefined : (storeRoute(target, store) ?? target.routes[0]);
  const building = route ? packagesFor({ target, route }, []) : {};
  const running = target.runner instanceof BuildError ? {} : target.runner.packages;
  return [...new Set([...Object.values(building), ...Object.values(running)])];
}

function downloadBytes(names: readonly string[], store: Store): number {
  const missing = new Set(names.filter((name) => !store.installed(name)));
  let megabytes = 0;
  for (const name of missing) {
    const { route } = store.recipes.get(name);
    megabytes += Number(route?.downloadSize ?? 0);
    for (const need of Object.values(route?.needs ?? {})) if (!store.installed(need)) missing.add(need);
  }
  return megabytes * 1e6;
}

function describe(profile: Profile, options: SessionOptions, catalog: ProfileCatalog, store: Store): TargetInfo {
  const { name, description = "", aliases, standard = false, os, arch, abi, triple } = profile;
  const facts = { name, description, aliases, standard, os, arch, abi, triple };
  const problemOf = ({ message, hint }: BuildError): TargetInfo["problem"] => ({ message, hint });
  try {
    const target = resolveTarget(profile, options, catalog, store.context);
    const { runner, toolchainName: toolchain } = target;
    const packages = packagesOf(target, store);
    return {
      ...facts,
      toolchain,
      toolchains: [toolchain, ...target.otherToolchains],
      runner: runner instanceof BuildError ? null : runner.name,
      packages,
      installed: packages.every((one) => store.installed(one)),
      downloadBytes: downloadBytes(packages, store),
      problem: runner instanceof BuildError ? problemOf(runner) : undefined,
    };
  } catch (error) {
    if (!(error instanceof BuildError)) throw error;
    return {
      ...facts,
      toolchain: null,
      toolchains: [],
      runner: null,
      packages: [],
      installed: false,
      downloadBytes: 0,
      problem: problemOf(error),
    };
  }
}

/** Every profile, or those that the options name, as this host would build and run it. Fetches nothing. */
export function describeTargets(options: SessionOptions, store: Store): TargetInfo[] {
  const { context } = store;
  const project = projectIfAny(options, context);
  const catalog = new ProfileCatalog(context.host, context.witness, project);
  const rank = ({ isHost, standard }: Profile): number => (isHost ? 0 : standard ? 1 : 2);
  const profiles = options.targets?.length
    ? selectProfiles(catalog, project ?? {}, options, context.emit)
    : allProfiles(catalog).sort((a, b) => rank(a) - rank(b));
  return profiles.map((profile) => describe(profile, options, catalog, store));
}
