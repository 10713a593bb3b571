import { type AdapterKind, BUILD_SYSTEMS } from "../../project/build-systems.ts";
import { usageError } from "../../system/errors.ts";
import type { Backend } from "../backend.ts";
import { lastBuildOf } from "../last-build.ts";

/** A project's own build system. The code that drives it is loaded only when there is work for it. */
export function externalBackend(kind: AdapterKind): Backend {
  return {
    name: kind,
    isDeclarative: false,
    hasCompileDatabase: BUILD_SYSTEMS[kind].hasCompileDatabase,
    prepare: async (build, request) => (await import("./project-build.ts")).prepareExternal(kind, build, request),
    prepareInstall: async (build, { prefix }) =>
      (await import("./project-install.ts")).prepareExternalInstall(kind, build, prefix),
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
    compileCommands: async (build) => (await import("./project-build.ts")).externalCompileCommands(build),
  };
}
