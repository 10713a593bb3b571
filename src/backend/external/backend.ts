import { type AdapterKind, BUILD_SYSTEMS } from "../../project/build-systems.ts";
import type { ResolvedBuild } from "../../resolve/resolved-build.ts";
import { usageError } from "../../system/errors.ts";
import type { Backend } from "../backend.ts";
import type { DependencyBuilder } from "../dependencies/model.ts";
import { lastBuildOf } from "../last-build.ts";

/** A project's own build system. The code that drives it is loaded only when there is work for it. */
export function externalBackend(kind: AdapterKind, buildDependencies: DependencyBuilder): Backend {
  const load = async (build: ResolvedBuild) => {
    const { ExternalProject } = await import("./project-build.ts");
    return new ExternalProject(kind, build, buildDependencies);
  };
  return {
    name: kind,
    isDeclarative: false,
    hasCompileDatabase: BUILD_SYSTEMS[kind].hasCompileDatabase,
    prepare: async (build, request) => (await load(build)).prepare(request),
    prepareInstall: async (build, { prefix }) =>
      (await import("./project-install.ts")).prepareExternalInstall(await load(build), prefix),
    prepareDependency: async (job) => (await import("./dependency.ts")).externalDependency(kind, job),
    pendingWork: async () => ({ upToDate: null, unknown: `${kind} decides what to rebuild` }),
    async graph({ project, session, target }, [named], dependencies) {
      if (named !== undefined)
        throw usageError(`only ${kind} knows what "${named}" needs`, { hint: "Leave the names out." });
      // It tells its products only once it has run, and not how they are joined.
      const built = lastBuildOf(session, target.name)?.products ?? [];
      const products = built.map(({ name, kind }) => ({ id: `${kind}/${name}`, name, kind, needs: [] }));
      const needs = [...products.map(({ id }) => id), ...dependencies];
      return [...products, { id: project.name, name: project.name, kind, needs }];
    },
    compileCommands: async (build) => (await load(build)).compileCommands(),
  };
}
