import type { Project } from "../../project/model.ts";
import type { Context } from "../../system/context.ts";
import type { Target, TargetOptions } from "../../target/model.ts";
import { resolveTargets } from "../../target/resolve.ts";

const DPKG_STATUS = "/var/lib/dpkg/status";

/**
 * The host's own compiler serves where the machine has the `debian` packages, or the user chose the compiler.
 * Otherwise the store's compiler and sysroot take its place, since they can be given the packages without root.
 */
export function hostWithPackages(
  target: Target,
  names: readonly string[],
  project: Project,
  options: TargetOptions,
  context: Context,
): Target {
  if (!target.driver?.isHostOwn || target.abi !== "glibc" || options.toolchain || context.env.CC) return target;
  const status = `\n${context.witness.read(DPKG_STATUS)?.toString("latin1") ?? ""}`;
  const isInstalled = (name: string): boolean =>
    new RegExp(`\nPackage: ${name.replace(/[+.]/g, "\\$&")}\n(?:.+\n)*?Status: \\w+ ok installed\n`).test(status);
  const missing = names.filter((name) => !isInstalled(name));
  if (missing.length === 0) return target;
  const message = `this machine lacks ${missing.join(", ")}, so ${target.name} is built with the store's compiler and sysroot`;
  context.emit({ type: "notice", level: "note", message });
  const forStore = { ...options, targets: [target.name], triple: target.triple };
  return resolveTargets(project, forStore, context)[0] ?? target;
}
