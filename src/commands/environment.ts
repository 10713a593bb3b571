import { existsSync } from "node:fs";
import { join } from "node:path";
import { languageVariables } from "../backend/external/wrappers/languages.ts";
import { withLibtool } from "../backend/external/wrappers/libtool.ts";
import { ON_DEMAND_TOOLS, type OnDemandTool } from "../backend/external/wrappers/on-demand.ts";
import { type PackageManagerFiles, writePackageManagerFiles } from "../backend/external/wrappers/package-managers.ts";
import { askPython, type HostPython, pythonVariables } from "../backend/external/wrappers/python.ts";
import { wrapperVariables } from "../backend/external/wrappers/variables.ts";
import { Wrappers } from "../backend/external/wrappers/wrappers.ts";
import { externalSetupOf } from "../backend/registry.ts";
import { withoutManifests } from "../project/libraries/requests.ts";
import { findProjectRoot } from "../project/load/load.ts";
import { resolveBuild } from "../resolve/resolved-build.ts";
import { runnerOnDemand } from "../resolve/runtime.ts";
import { optionWords, projectFor, type Session, type SessionOptions, withSession } from "../resolve/session.ts";
import type { EnvChanges } from "../runner/launch.ts";
import { type BuildTools, pathWith } from "../store/build-tools.ts";
import { assetPath } from "../system/assets.ts";
import { cachePath } from "../system/cache-folders.ts";
import type { Context } from "../system/context.ts";
import { BuildError } from "../system/errors.ts";
import { writeIfChanged } from "../system/files.ts";
import { sha256 } from "../system/hash.ts";
import type { Target } from "../target/model.ts";
import { toolNamesOf } from "../target/tool-names.ts";
import { dialectOf } from "../toolchain/dialects.ts";
import { refuseSeveralTargets } from "./run.ts";

export interface TargetEnvironment extends PackageManagerFiles {
  target: string;
  triple: string;
  sysroot: string | undefined;
  cmakeToolchainFile: string;
  mesonCrossFile: string;
  /** Starts the program that is named after it. Absent where this host has no runner for the target. */
  runner: string | undefined;
  env: Record<string, string>;
  /** The caller's environment variables that must be unset. */
  unset: string[];
}

export interface EnvironmentOptions extends SessionOptions {
  /** Fetches now what would otherwise be fetched at its first use. */
  fetch?: readonly OnDemandTool[] | undefined;
  /** The program that the environment is for, where that is known. */
  command?: string | undefined;
}

/** Only `build.yaml` matters here, and a folder need hold no C at all. */
function inAnyFolder(options: SessionOptions, { witness, cache }: Context): SessionOptions {
  if (findProjectRoot(options, witness).file) return options;
  const projectDir = cachePath(cache, "environments", "no-project");
  if (!existsSync(join(projectDir, "build.yaml"))) writeIfChanged(join(projectDir, "build.yaml"), "name: none\n");
  return { ...options, projectDir };
}

/**
 * The command that a wrapper runs to fetch a missing package. It first undoes the cross environment that it inherits.
 */
function fetchCommand({ options, context, project }: Session, target: Target): string[] {
  return [
    ...["env", "-u", "CC", "-u", "CXX", "-u", "AR", `CROSSWAY_CACHE_DIR=${context.cache}`],
    `CMAKE_PREFIX_PATH=${context.env.CMAKE_PREFIX_PATH ?? ""}`,
    ...[process.execPath, assetPath("dist", "build.cjs"), "env", "--quiet", "-C", project.root, "-t", target.name],
    ...optionWords(options),
    ...(options.file && project.file ? ["--file", project.file] : []),
    ...Object.entries(options.defines ?? {}).flatMap(([name, value]) => ["--define", `${name}=${value}`]),
    ...(context.offline ? ["--offline"] : []),
    ...(options.locked ? ["--locked"] : []),
    "--fetch",
  ];
}

interface Written {
  wrappers: Wrappers;
  tools: BuildTools;
  managers: PackageManagerFiles;
}

async function writeWrappers(session: Session, wanted: readonly OnDemandTool[]): Promise<Written> {
  const { context, store, config, project } = session;
  const [target] = session.targets as [Target];
  const fetch = fetchCommand(session, target);
  // The command may be the package manager that a manifest is for.
  const build = await resolveBuild(session, target, withoutManifests(projectFor(session, target)));
  const { toolchain, prefixes, buildTools, ...setup } = await externalSetupOf(build);
  const settings = { ...setup.settings, include: [...setup.settings.include, ...buildTools.include] };
  // Different settings give different wrapper paths, so that a tool that compares CC rebuilds.
  const key = sha256(JSON.stringify([fetch, settings, prefixes, toolchain.tools, toolchain.flags])).slice(0, 12);
  const wrappers = await Wrappers.plan({
    ...{ toolchain, store, settings, prefixes, fetch },
    folder: cachePath(context.cache, "environments", `${target.name}-${key}`),
    config: config.base,
    root: project.root,
    runner: runnerOnDemand(session, toolchain),
  });
  store.checkPackagesIntact();
  wrappers.write();
  const { runner } = target;
  const needsNoDownload: Partial<Record<OnDemandTool, boolean>> = {
    "c++": !wrappers.isCxxApart,
    run: !(runner instanceof BuildError) && Object.keys(runner.packages).length === 0,
    "pkg-config": !wrappers.isCross,
  };
  for (const tool of ON_DEMAND_TOOLS)
    if (needsNoDownload[tool] || wrappers.has(tool) || wanted.includes(tool)) await wrappers.provide(tool);
  const managers = await writePackageManagerFiles(wrappers, { settings, config: config.base }, context);
  return { wrappers, tools: withLibtool(buildTools, wrappers), managers };
}

function describe(
  { wrappers, tools, managers }: Written,
  { context, config, options }: Session,
  python: HostPython | undefined,
): TargetEnvironment {
  const { target, sysroot } = wrappers.toolchain;
  const runner = wrappers.canRun ? wrappers.tools.run : undefined;
  const flags =
    options.config === undefined
      ? undefined
      : dialectOf(wrappers.toolchain).exportedConfigFlags?.[config.base].join(" ");
  const { autoconf } = toolNamesOf(target);
  const variables = wrapperVariables(wrappers, context.env);
  const changes: EnvChanges = {
    ...variables,
    ...pathWith(tools, variables),
    ...languageVariables(wrappers),
    ...pythonVariables(wrappers, python, context.env),
    ...(flags && { CFLAGS: flags, CXXFLAGS: flags }),
    ...(wrappers.isCross && { CHOST: autoconf, CROSS_COMPILE: `${autoconf}-` }),
    CMAKE_TOOLCHAIN_FILE: wrappers.cmakeFile,
    CROSSWAY_MESON_CROSS_FILE: wrappers.mesonFile,
    CROSSWAY_CONAN_PROFILE: managers.conanProfile,
    CROSSWAY_VCPKG_TRIPLET: managers.vcpkgTriplet,
    CROSSWAY_VCPKG_OVERLAY_TRIPLETS: managers.vcpkgOverlayTriplets,
    CROSSWAY_TARGET_NAME: target.name,
    CROSSWAY_RUN: runner ?? null,
    CROSSWAY_SYSROOT: sysroot ?? null,
  };
  const entries = Object.entries(changes);
  return {
    ...{ target: target.name, triple: target.triple, sysroot },
    ...{ cmakeToolchainFile: wrappers.cmakeFile, mesonCrossFile: wrappers.mesonFile, ...managers, runner },
    env: Object.fromEntries(entries.filter((entry): entry is [string, string] => entry[1] !== null)),
    unset: entries.flatMap(([name, value]) => (value === null && context.env[name] !== undefined ? name : [])),
  };
}

/** Writes one target's wrappers, and hands its environment to `use` while its packages are held. */
export function withEnvironment<T>(
  options: EnvironmentOptions,
  context: Context,
  use: (environment: TargetEnvironment, enclose: (argv: readonly string[]) => Promise<readonly string[]>) => Promise<T>,
): Promise<T> {
  context.witness.markIncomplete();
  return withSession(inAnyFolder(options, context), context, async (session) => {
    refuseSeveralTargets(session, "an environment");
    const written = await writeWrappers(session, options.fetch ?? []);
    const { wrappers } = written;
    const python = wrappers.isCross ? await askPython(options.command, context) : undefined;
    return use(describe(written, session, python), (argv) => wrappers.enclose(argv));
  });
}
