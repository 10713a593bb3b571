import { join } from "node:path";
import { objectFormatOf } from "../binary/formats.ts";
import { DriftError } from "../store/lock-file.ts";
import { packageVariables, storeFolder } from "../store/receipt.ts";
import type { Store } from "../store/store.ts";
import { pickEnv } from "../system/context.ts";
import { BuildError, usageError } from "../system/errors.ts";
import { sha256 } from "../system/hash.ts";
import { allFinished } from "../system/pool.ts";
import { stampOf } from "../system/stamp.ts";
import { fill } from "../system/template.ts";
import type { Witness } from "../system/witness.ts";
import type { Target, ToolchainRoute } from "../target/model.ts";
import type { Addition } from "../target/schema.ts";
import { copiedLibFlags } from "./copied-lib.ts";
import { dialectOf } from "./dialects.ts";
import type { Toolchain } from "./model.ts";
import { ownCompiler } from "./own-compiler.ts";
import { isRuntime, RUNTIME_NAMES } from "./runtimes.ts";

/** The chosen route, before any of its packages is downloaded. */
export interface ToolchainChoice {
  target: Target;
  route: ToolchainRoute;
  identity: string;
}

/** Features that a build cannot do without. The others only add flags where a route has any. */
const ESSENTIAL: Record<string, [what: string, remedy: string]> = {
  "libc++": ["libc++", 'Remove "stdlib" for this target.'],
  "libstdc++": ["libstdc++", 'Remove "stdlib" for this target.'],
  Coverage: ["coverage runtime", "Choose another config, target or toolchain."],
  Sanitize: ["sanitizer runtime", "Use --target host, or a linux-glibc target on x86_64 or arm64."],
  sanitizers: [
    "sanitizer runtime",
    'Give this target "sanitize: [none]". With clang or gcc, "undefined" needs no runtime.',
  ],
  objc: [
    "Objective-C runtime",
    'Choose another target or toolchain, or leave the .m and .mm files out with "exclude".',
  ],
};

/** A compiler that the user named or imported may be anyone's. */
function hasDebiansClang(target: Target, { packages: { llvm } }: ToolchainRoute, store: Store): boolean {
  if (target.driver || llvm === undefined || store.installed(llvm)?.receipt.importedFrom) return false;
  return store.recipes.get(llvm).route?.sources.some((source) => "debian" in source) ?? false;
}

function forUpstreamClang<T extends Addition>(addition: T): T {
  return { ...addition, packages: { ...addition.packages, ...addition.upstreamPackages } };
}

export function storeRoute(target: Target, store: Store): ToolchainRoute | undefined {
  const route = target.routes.find(({ ifInstalled }) => ifInstalled.every((name) => store.installed(name)));
  if (!route?.upstreamPackages || hasDebiansClang(target, route, store)) return route;
  const features = Object.entries(route.features).map(([name, feature]) => [name, forUpstreamClang(feature)]);
  return { ...forUpstreamClang(route), features: Object.fromEntries(features) };
}

export async function chooseRoute(target: Target, store: Store): Promise<ToolchainChoice> {
  const [first] = target.routes;
  if (first && !target.driver) dialectOf(first).checkTarget?.(target, store);
  const route = storeRoute(target, store);
  if (target.driver) return { target, ...(await ownCompiler(target, route, store.context)) };
  if (route) return { target, route, identity: "" };
  const missing = first?.ifInstalled.join(" ");
  throw new BuildError(`the toolchain ${target.toolchainName} needs the package ${missing}`, {
    hint: `Run \`build package install ${missing}\`.`,
  });
}

function featuresOf(
  { route, target }: Omit<ToolchainChoice, "identity">,
  wanted: Iterable<string>,
): Record<string, Addition> {
  const features: Record<string, Addition> = {};
  for (const name of wanted) {
    const feature = route.features[name];
    if (feature?.refusal) throw new BuildError(feature.refusal.cause, { hint: feature.refusal.hint });
    if (feature) features[name] = feature;
    else if (ESSENTIAL[name]) {
      const [what, hint] = ESSENTIAL[name];
      throw usageError(`${target.name} has no ${what} with the toolchain ${route.name}`, { hint });
    }
  }
  // The linker would only miss _DYNAMIC.
  if (features.Sanitize && target.linkage === "static" && objectFormatOf(target).staticExcludesShared) {
    throw usageError(`${target.name} links statically, and the sanitizer runtime needs a dynamic program`, {
      hint: 'Use a target with "linkage: dynamic".',
    });
  }
  return features;
}

/** The packages that a build with these features needs, by role. A sysroot of the user's takes the place of ours. */
export function packagesFor(
  choice: Omit<ToolchainChoice, "identity">,
  wanted: Iterable<string>,
): Record<string, string> {
  const additions = [choice.route, ...Object.values(featuresOf(choice, wanted))];
  const packages: Record<string, string> = Object.assign({}, ...additions.map((one) => one.packages));
  if (choice.target.sysroot !== undefined) delete packages.sysroot;
  return packages;
}

/** Where any sysroot may keep libraries, whatever its multiarch name. */
function libraryFoldersIn(sysroot: string, witness: Witness): string[] {
  return ["lib", "lib64", "usr/lib", "usr/lib64", "usr/local/lib"]
    .map((folder) => join(sysroot, folder))
    .filter((folder) => witness.typeOf(folder)?.isDirectory())
    .flatMap((folder) => [
      folder,
      ...witness.list(folder).flatMap(({ name }) => (/-linux-|^wasm/.test(name) ? join(folder, name) : [])),
    ]);
}

/** For a linker that does not list what it read. */
function stampOfLibraries(folders: readonly string[], witness: Witness): string {
  const files = folders.flatMap((folder) => witness.list(folder).map(({ name }) => join(folder, name)));
  return sha256(files.map((file) => stampOf(witness.stat(file))).join()).slice(0, 16);
}

function withOtherRoutes(error: unknown, { otherToolchains }: Target): unknown {
  if (!(error instanceof BuildError) || error.exitCode !== 1 || otherToolchains.length === 0) return error;
  const others = `Or build this target another way: --toolchain ${otherToolchains.filter((name) => !/-\d+$/.test(name)).join(", ")}.`;
  return new BuildError(error.message, {
    ...error,
    hint: [error.hint, others].filter(Boolean).join(" "),
    cause: error,
  });
}

async function withUsableSysroot(target: Target, { context }: Store): Promise<Target> {
  if (target.sysroot === undefined) return target;
  const sysroot = (await import("../store/sysroot-links.ts")).usableSysroot(target.sysroot, context);
  return sysroot === target.sysroot ? target : { ...target, sysroot };
}

/**
 * Under --offline or --locked, a build goes on without a runtime that only its own flags ask for and that is out of
 * reach. It may be a probe that asks, and the project may do without.
 */
async function withinReach(
  features: Record<string, Addition>,
  { name: target }: Target,
  store: Store,
): Promise<string[]> {
  const { offline, emit } = store.context;
  const reached = await allFinished(
    Object.entries(features).map(async ([name, { askedBy, packages }]) => {
      try {
        if (!askedBy) return [name];
        for (const one of Object.values(packages)) store.checkPinned(one);
        await store.ensureAll(packages);
        return [name];
      } catch (error) {
        if (!(error instanceof DriftError || (offline && error instanceof BuildError))) throw error;
        const remedy = `build once without ${error instanceof DriftError ? "--locked" : "--offline"}`;
        const message =
          isRuntime(name) &&
          `${target}: the build goes without ${RUNTIME_NAMES[name]}, since ${error.message}; to get it, ${remedy}`;
        if (message) emit({ type: "notice", level: "warning", message });
        return [];
      }
    }),
  );
  return reached.flat();
}

/** Fetches what the route and the wanted features need, and no more. */
export async function prepareToolchain(
  choice: ToolchainChoice,
  wanted: Iterable<string>,
  root: string,
  store: Store,
): Promise<Toolchain> {
  const { route, identity } = choice;
  const target = await withUsableSysroot(choice.target, store);
  const { cache, env, emit, witness } = store.context;
  const features = featuresOf(choice, await withinReach(featuresOf(choice, wanted), target, store));
  const packages = await store.ensureAll(packagesFor(choice, Object.keys(features))).catch((error: unknown) => {
    // Another toolchain would need the network just as much.
    throw store.context.offline ? error : withOtherRoutes(error, target);
  });
  const variables: Record<string, string> = {
    ...packageVariables(packages),
    cache,
    ...(target.sysroot && { sysroot: target.sysroot }),
  };
  const filled = fill({ ...route, features }, variables);
  const ownFolders = target.sysroot ? libraryFoldersIn(target.sysroot, witness) : [];
  if (route.note) emit({ type: "notice", level: "note", message: route.note });
  return {
    ...filled,
    target,
    root,
    identity: target.sysroot && !route.linkDepfile ? identity + stampOfLibraries(ownFolders, witness) : identity,
    variables,
    ...(route.compiler === "clang" && { flags: [...filled.flags, ...copiedLibFlags(variables.sysroot)] }),
    sysroot: variables.sysroot,
    env: { ...filled.env, ...pickEnv(env, ["SOURCE_DATE_EPOCH"]) },
    libraryFolders: [...filled.libraryFolders, ...ownFolders],
    prefixMaps: [
      [root, "."],
      [storeFolder(cache), "/crossway"],
    ],
  };
}
