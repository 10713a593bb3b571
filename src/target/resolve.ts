import type { Project, Selector } from "../project/model.ts";
import type { Context } from "../system/context.ts";
import { type BuildError, usageError } from "../system/errors.ts";
import { fill } from "../system/template.ts";
import { ProfileCatalog } from "./catalog.ts";
import type { Profile, Target, TargetOptions } from "./model.ts";
import { chooseRunner, withRunnerFlags } from "./runner-choice.ts";
import { allProfiles, selectProfiles } from "./select.ts";
import { toolNamesOf } from "./tool-names.ts";
import { chooseToolchain, type HostContext } from "./toolchain-choice.ts";
import { checkTriple, sysrootRefusal } from "./triple.ts";

function checkSysroot(sysroot: string, { witness }: HostContext): void {
  if (witness.stat(sysroot)?.isDirectory()) return;
  throw usageError(`the sysroot ${sysroot} is not a folder`, {
    hint: "Name the folder that holds the target's headers and libraries.",
  });
}

/** Refuses an override that the toolchain would silently ignore. */
function checkOverrideIsUsed(
  key: "triple" | "sysroot",
  { name }: Profile,
  choice: Pick<Target, "routes" | "toolchainName">,
): void {
  const words = choice.routes.flatMap(({ flags, cflags, ldflags }) => [...flags, ...cflags, ...ldflags]);
  if (words.some((word) => word.includes(`{${key}}`))) return;
  throw usageError(`the toolchain ${choice.toolchainName} has its own ${key} for ${name}, and cannot take another`, {
    hint: `Leave the ${key} out, or choose another --toolchain.`,
  });
}

/** A project's profile can name any triple, so it is checked against the shipped profile that the sysroot belongs to. */
function refusalOfTriple(
  { name, os, abi, arch, triple, sysroot }: Profile,
  { routes }: Pick<Target, "routes">,
  options: TargetOptions,
  catalog: ProfileCatalog,
): BuildError | undefined {
  const own = catalog.ownParts(name);
  const isChosen = options.triple !== undefined || own.some((part) => part.triple ?? part.arch);
  // Zig builds the C library itself, for whatever `zigTarget` says.
  const hasOwnZigTarget = own.some(({ vars }) => vars.zigTarget) && JSON.stringify(routes).includes("{zigTarget}");
  const hasOwnLibraries = sysroot !== undefined || hasOwnZigTarget || own.some((part) => part.toolchains.length > 0);
  if (!isChosen || hasOwnLibraries) return undefined;
  const shipped = catalog.unadjusted();
  const facts = shipped.find((one) => one.os === os && one.abi === abi && one.arch === arch);
  return facts && sysrootRefusal(name, triple, facts, shipped);
}

/** Applies the options to a profile, and refuses what contradicts it. Downloads nothing and starts nothing. */
export function resolveTarget(
  base: Profile,
  options: TargetOptions,
  catalog: ProfileCatalog,
  context: HostContext,
): Target {
  const triple = options.triple ?? base.triple;
  checkTriple(base, triple, () => allProfiles(catalog));
  const sysroot = options.sysroot ?? base.sysroot;
  if (sysroot !== undefined) checkSysroot(sysroot, context);

  const vars = {
    ...base.vars,
    arch: base.arch,
    triple,
    node: process.execPath,
    ...(base.glibc && { glibc: base.glibc }),
  };
  const variables = fill(vars, vars);
  const profile = { ...base, triple, sysroot, vars: variables, runners: fill(base.runners, variables) };
  const mayUseHostOwn = profile.isHost && sysroot === undefined && options.triple === undefined;
  const choice = chooseToolchain(profile, options.toolchain ?? profile.toolchain, mayUseHostOwn, context);
  const refusal = refusalOfTriple(profile, choice, options, catalog);
  // A compiler that is named by its path may bring its own libraries, which only asking it shows.
  if (choice.driver && !choice.driver.isHostOwn) choice.driver.sysrootRefusal = refusal;
  else if (refusal) throw refusal;
  if (!choice.driver) {
    if (triple !== base.triple) checkOverrideIsUsed("triple", profile, choice);
    if (sysroot !== undefined) checkOverrideIsUsed("sysroot", profile, choice);
  }
  const { toolchains: _routes, runners: _runners, ...facts } = profile;
  const { runner, remote } = chooseRunner(profile, options, context);
  return {
    ...facts,
    ...choice,
    isToolchainNamed: (options.toolchain ?? profile.toolchain) !== undefined,
    routes: fill(
      choice.routes.map((route) => withRunnerFlags(runner, route)),
      variables,
    ),
    // Only our own sysroot's glibc is known.
    glibc: sysroot === undefined && !choice.driver ? profile.glibc : undefined,
    runner,
    remote,
  };
}

export function resolveTargets(project: Project | undefined, options: TargetOptions, context: Context): Target[] {
  const catalog = new ProfileCatalog(context.host, context.witness, project);
  const profiles = selectProfiles(catalog, project ?? {}, options, context.emit);
  if (profiles.length > 1 && options.sysroot !== undefined) {
    throw usageError("one --sysroot cannot be used for several targets", {
      hint: 'Name one target, or give each a "sysroot" under "profiles" in build.yaml.',
    });
  }
  return profiles.map((profile) => resolveTarget(profile, options, catalog, context));
}

export function selectorOf(
  target: Pick<Target, "lineage" | "os" | "arch" | "abi" | "platform" | "toolchainName">,
  config: string,
  toolchain: string = target.toolchainName,
): Selector {
  const { lineage: targets, os, arch, abi, platform } = target;
  const vcpkgNames = (): string[] => {
    const { vcpkgSystem, vcpkgCpu } = toolNamesOf({ ...target, triple: arch });
    return [vcpkgSystem, vcpkgCpu];
  };
  return { targets, os, arch, abi, config, toolchain, extraSourceKinds: platform.extraSourceKinds, vcpkgNames };
}
