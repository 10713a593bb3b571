import { absoluteFolder } from "../../resolve/resolved-build.ts";
import type { Backend } from "../backend.ts";
import { prepareNative } from "./build.ts";
import { select } from "./selection.ts";

/** Crossway's own engine, for a project whose products are listed in build.yaml or inferred. */
export const nativeBackend: Backend = {
  name: "Crossway",
  isDeclarative: true,
  hasCompileDatabase: true,
  prepare: async (build, request) => prepareNative(select(build, request), request),
  prepareInstall: async (build, { products }) => (await import("./install.ts")).prepareNativeInstall(build, products),
  pendingWork: async (build, names) => (await import("./inspect.ts")).pendingActions(build, names),
  graph: async (build, names) => (await import("./inspect.ts")).partGraph(build, names),
  compileCommands: async (build) => (await import("../compile-database.ts")).readCompileCommands(absoluteFolder(build)),
};
