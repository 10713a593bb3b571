import { existsSync } from "node:fs";
import { join } from "node:path";
import { BuildError } from "../../system/errors.ts";
import { isPlain } from "../../system/shell.ts";
import type { Adapter } from "../external/adapter.ts";
import type { ExternalBuild, Installation } from "../external/model.ts";
import { plainPrefix, supportsDestdir } from "../make/install.ts";
import { createMakeDriver } from "../make/make-build.ts";
import { configureStep, isAutoconfProject } from "./configure.ts";

/** `configure` fixes the prefix for good, so a Makefile without DESTDIR is configured to install into the stage. */
function installPrefix(request: ExternalBuild, installation: Installation): string {
  const { prefix, stage, remedy } = installation;
  if (existsSync(join(request.source, "Makefile.am")) || supportsDestdir(request, installation))
    return plainPrefix(prefix);
  if (isPlain(join(stage, prefix))) return join(stage, prefix);
  throw new BuildError(`the Makefile does not use DESTDIR, and may not quote the install path ${stage}`, {
    hint: `Build in a folder whose path has no spaces or special characters. ${remedy}`,
  });
}

/** An edit to one of its sources makes a shipped `configure` out of date, until the user generates it again. */
function editedInputs(changed: readonly string[], earlier: string[]): string[] {
  if (changed.includes("configure")) return [];
  const edited = changed.filter((path) => /\.(?:ac|am|m4)$/.test(path));
  return edited.length > 0 ? edited : earlier;
}

export const adapter: Adapter = {
  supportsClangCl: false,
  usesPlainToolNames: true,
  noTestsHint: "Its Makefiles have no TESTS, and no check or test target.",
  dependencyOptions({ source, isShared }) {
    // A configure script written by hand may refuse the options that every generated one takes.
    if (!isAutoconfProject(source)) return [];
    return isShared ? ["--enable-shared", "--disable-static"] : ["--enable-static", "--disable-shared"];
  },
  installPrefix,
  async createDriver(session) {
    const driver = await createMakeDriver(session, session.request.makeOptions ?? [], configureStep(session));
    return { ...driver, editedInputs };
  },
};
