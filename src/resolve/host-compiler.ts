import { debianPackages } from "../deps/declared.ts";
import { moduleUseOf } from "../project/languages/module-use.ts";
import { isObjc, languageOf } from "../project/languages/sources.ts";
import type { Project } from "../project/model.ts";
import { configNamed, settingsFor } from "../project/resolve-settings.ts";
import type { Context } from "../system/context.ts";
import type { Target, TargetOptions } from "../target/model.ts";
import { resolveTargets, selectorOf } from "../target/resolve.ts";
import { ownCompilerSupport } from "../toolchain/own-compiler.ts";

const DPKG_STATUS = "/var/lib/dpkg/status";

function missingPackages(project: Project, { witness }: Context): string[] {
  const names = debianPackages(project);
  if (names.length === 0) return [];
  const status = `\n${witness.read(DPKG_STATUS)?.toString("latin1") ?? ""}`;
  const isInstalled = (name: string): boolean =>
    new RegExp(`\nPackage: ${name.replace(/[+.]/g, "\\$&")}\n(?:.+\n)*?Status: \\w+ ok installed\n`).test(status);
  return names.filter((name) => !isInstalled(name));
}

async function missingCompilers(target: Target, project: Project, config: string, context: Context): Promise<string[]> {
  const selector = selectorOf(target, configNamed(project.configs, config)?.name ?? config);
  const products = project.products.map(({ name }) => {
    const settings = settingsFor(project, name, selector);
    return { settings, sources: project.tree.match(settings.sources, settings.exclude) };
  });
  const hasObjc = products.some(({ sources }) => sources.some((source) => isObjc(languageOf(source))));
  const hasModules = products.some(
    ({ sources, settings }) => moduleUseOf(sources, settings, project.root, context.witness)?.certainIn,
  );
  if (!hasObjc && !hasModules) return [];
  const abilities = await ownCompilerSupport(target, context);
  return [
    ...(hasModules && !abilities.modules ? ["a compiler for C++ modules"] : []),
    ...(hasObjc && !abilities.objc ? ["a compiler for Objective-C"] : []),
  ];
}

/**
 * Keeps the host's compiler if the machine has everything the project needs, or if the user chose the compiler.
 * Otherwise switches to the store's compiler and sysroot, which can be extended without root access.
 */
export async function withCapableCompiler(
  target: Target,
  project: Project,
  options: TargetOptions & { config?: string | undefined },
  context: Context,
): Promise<Target> {
  if (!target.driver?.isHostOwn || !target.platform.hasDebianPackages || options.toolchain || context.env.CC)
    return target;
  const missing = [
    ...missingPackages(project, context),
    ...(await missingCompilers(target, project, options.config ?? "Debug", context)),
  ];
  if (missing.length === 0) return target;
  const message = `this machine lacks ${missing.join(", ")}, so ${target.name} is built with the store's compiler and sysroot`;
  context.emit({ type: "notice", level: "note", message });
  const forStore = { ...options, targets: [target.name], triple: target.triple };
  return resolveTargets(project, forStore, context)[0] ?? target;
}
