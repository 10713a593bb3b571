import type { DependencyNode } from "../../deps/graph.ts";
import { dependencyExistsFor } from "../../project/dependencies.ts";
import type { Config } from "../../project/model.ts";
import { isStep } from "../../project/parts.ts";
import { testsFor } from "../../project/resolve-products.ts";
import { existsFor, usualConfigs } from "../../project/resolve-settings.ts";
import { factsOf, resolveProject } from "../../resolve/resolved-project.ts";
import type { Session } from "../../resolve/session.ts";
import { BuildError, orError } from "../../system/errors.ts";
import { remembered } from "../../system/memo.ts";
import { ProfileCatalog } from "../../target/catalog.ts";
import type { Profile } from "../../target/model.ts";
import { selectorOf } from "../../target/resolve.ts";
import { allProfiles } from "../../target/select.ts";
import { toolNamesOf } from "../../target/tool-names.ts";
import { outlineDependency } from "./dependencies.ts";
import { assumedTraits, markedPath, valuesWithRootMark, withRootMark } from "./flags.ts";
import { mark, type Outline, type OutlinePlatform } from "./model.ts";
import { addUsages, type OutlinedProject, type Usage } from "./outlined-project.ts";
import { outlineProduct, outlineStep } from "./products.ts";

/** A profile combined with one toolchain. */
export interface Variant {
  profile: Profile;
  toolchain: string;
  isNative: boolean;
}

export interface OutlineRequest {
  session: Session;
  /** The dependencies of all targets and configs. */
  graph: readonly DependencyNode[];
  isForEditor: boolean;
  warn(message: string): void;
}

export const MAC_ARCHS = ["arm64", "x86_64"];

/** It has no profile of its own, since only a Mac can build for it. */
export function macProfile({ context }: Session, arch: string): Profile {
  const host = { ...context.host, os: "macos", arch, name: `macos-${arch}` } as typeof context.host;
  return { ...new ProfileCatalog(host, context.witness).get("host"), name: `macos-darwin-${arch}` };
}

/** Every profile, with as many variants as the project's conditions distinguish. */
export function everyVariant({ session, graph }: OutlineRequest): Variant[] {
  const { project, context } = session;
  const files = [project, ...graph.flatMap((node) => node.project ?? [])].flatMap((one) => one.files);
  const written = JSON.stringify([
    files.map(({ value }) => value),
    graph.map(({ dependency }) => dependency.parts.map(({ data }) => data)),
  ]);
  const profiles = allProfiles(new ProfileCatalog(context.host, context.witness, project)).filter((one) => !one.isHost);
  return [...profiles, ...MAC_ARCHS.map((arch) => macProfile(session, arch))].flatMap((profile) => {
    const offered = [...new Set(profile.toolchains.flatMap(({ name, isRelease }) => (isRelease ? [] : name)))];
    // The compilers that Visual Studio offers differ in their flags, even where the project does not tell them apart.
    const hasOwnCompilers = profile.platform.names.visualStudioPlatform !== undefined;
    const all = hasOwnCompilers ? offered : [...new Set([...offered, "clang", "gcc"])];
    const toolchains = hasOwnCompilers || written.includes('"toolchain":') ? all : all.slice(0, 1);
    const natives = /"(?:host|native)"/.test(written) ? [false, true] : [false];
    return toolchains.flatMap((toolchain) => natives.map((isNative) => ({ profile, toolchain, isNative })));
  });
}

function fill(
  outline: Outline,
  { profile, toolchain, isNative }: Variant,
  config: Config,
  request: OutlineRequest,
): void {
  const { graph, isForEditor, warn } = request;
  // Notices about building a target are irrelevant when generating files.
  const context = { ...request.session.context, emit: () => {} };
  const lineage = [...profile.lineage, ...(isNative ? ["host", "native"] : [])];
  const selector = selectorOf({ ...profile, lineage, toolchainName: toolchain }, config.name);
  const own = request.session.project.forBuild(factsOf(profile, config));
  const resolved = resolveProject({ context, profile, config, selector, project: own });
  const { project } = resolved;
  const usages = new Map<DependencyNode, Usage>();
  const usageOf = (names: readonly string[]): Usage =>
    addUsages(
      graph
        .filter(({ name, dependency }) => names.includes(name) && dependencyExistsFor(dependency, selector))
        .map((node) => remembered(usages, node, () => outlineDependency(node, { resolved, outlined, outline })))
        .reverse(),
    );
  const outlined: OutlinedProject = {
    ...{ project, selector, usageOf, isForEditor, warn, witness: context.witness },
    ...{ mark: mark("root"), tree: project.tree, traits: assumedTraits(profile, toolchain), nameOf: (name) => name },
  };
  const products = resolved.products();
  for (const product of products) outline.products.push(outlineProduct(product, outlined));
  const steps = project.parts.filter(isStep).filter((step) => existsFor(step, selector));
  outline.steps.push(...steps.map((step) => outlineStep(step, outlined)));
  const tests = testsFor(project, products, selector);
  outline.tests = tests.map((test) => ({
    ...test,
    ...{ cwd: markedPath(test.cwd, outlined), env: valuesWithRootMark(test.env, outlined) },
    args: test.args.map((word) => withRootMark(word, outlined)),
  }));
  if (project.hooks.length > 0) warn("the project's hooks are left out");
}

/** An outline for each variant and config. It is an error only if none of them can be built. */
export function outlinesOf(variants: readonly Variant[], request: OutlineRequest): Outline[] {
  const { project, config: asked } = request.session;
  const configs = asked.isOnRequest ? project.configs : usualConfigs(project);
  const errors: BuildError[] = [];
  const outlines = variants.flatMap((variant) => {
    const { profile, toolchain, isNative } = variant;
    const { os, abi, arch, name: target } = profile;
    const platform: OutlinePlatform = { os, abi, arch, toolchain, target, native: isNative ? "yes" : "no" };
    return configs.map((config): Outline => {
      const empty = (): Outline => ({
        platform,
        names: toolNamesOf(profile),
        config,
        products: [],
        steps: [],
        dependencies: [],
        tests: [],
      });
      const outline = empty();
      const error = orError(() => fill(outline, variant, config, request));
      if (!(error instanceof BuildError)) return outline;
      errors.push(error);
      const cause = error.message.replace(/^\S+:\d+:\d+: /, "").replaceAll(profile.lineage[0] ?? os, "this platform");
      return { ...empty(), refusal: cause };
    });
  });
  if (errors.length === outlines.length) throw errors[0];
  return outlines;
}
