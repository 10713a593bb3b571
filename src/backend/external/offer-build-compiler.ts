import { join } from "node:path";
import { resolveTargets } from "../../target/resolve.ts";
import { readLatin1 } from "./source/file-kinds.ts";
import { listSource } from "./source/state.ts";
import type { ToolSession } from "./tool-session.ts";
import { standInPaths } from "./wrappers/build-compiler.ts";
import { buildCompilerVariables } from "./wrappers/variables.ts";

/**
 * On a machine without a compiler, names the store's as the one for build tools. Not where its packages may not be
 * added: a Makefile can build its tools for the target and emulate them, and that must not come to need a download.
 */
export function offerBuildCompiler(
  { wrappers, context, request, env }: ToolSession,
  isWanted = (): boolean => true,
): void {
  const variables = buildCompilerVariables(standInPaths(wrappers), context.env);
  if (Object.keys(variables).length === 0 || context.host.os !== "linux" || !isWanted()) return;
  const [host] = resolveTargets(undefined, { targets: ["host"] }, context);
  const packages = host?.driver ? [] : Object.values(host?.routes[0]?.packages ?? {});
  if (packages.every((name) => request.store.mayProvide(request.store.recipes.get(name))))
    Object.assign(env, variables);
}

/** Meson starts the compiler that it is offered at once, so only a project that builds a tool is offered one. */
export function offerBuildCompilerToMeson(session: ToolSession): void {
  const { source, folder } = session.request;
  const buildsTool = (path: string): boolean =>
    path.endsWith("meson.build") &&
    /\bnative\s*:\s*true/.test(readLatin1(join(source, path)).replace(/\bfind_program\s*\([^)]*/g, ""));
  offerBuildCompiler(session, () => listSource(source, folder).some(buildsTool));
}
