import { existsSync } from "node:fs";
import { join } from "node:path";
import { BuildError } from "../../system/errors.ts";
import { isPlain } from "../../system/shell.ts";
import type { Adapter } from "../external/adapter.ts";
import type { ProjectOption } from "../external/model.ts";
import { type ExternalBuild, type Installation, topFolderOf } from "../external/model.ts";
import { readLatin1 } from "../external/source/file-kinds.ts";
import { plainPrefix, supportsDestdir } from "../make/install.ts";
import { createMakeDriver } from "../make/make-build.ts";
import { configureStep, isAutoconfProject } from "./configure.ts";

/** `configure` fixes the prefix for good, so a Makefile without DESTDIR is configured to install into the stage. */
function installPrefix(request: ExternalBuild, installation: Installation): string {
  const { prefix, stage, remedy } = installation;
  if (existsSync(join(topFolderOf(request), "Makefile.am")) || supportsDestdir(request, installation))
    return plainPrefix(prefix);
  if (isPlain(join(stage, prefix))) return join(stage, prefix);
  throw new BuildError(`the Makefile does not use DESTDIR, and may not quote the install path ${stage}`, {
    hint: `Build in a folder whose path has no spaces or special characters. ${remedy}`,
  });
}

/** An edit to one of its sources makes a shipped `configure` out of date, until the user generates it again. */
function editedInputs(changed: readonly string[], earlier: string[]): string[] {
  if (changed.some((path) => /(?:^|\/)configure$/.test(path))) return [];
  const edited = changed.filter((path) => /\.(?:ac|am|m4)$/.test(path));
  return edited.length > 0 ? edited : earlier;
}

/** The switches that `configure --help` lists. It lists each in the form that changes the default. */
function configureOptions(folder: string): ProjectOption[] {
  const script = readLatin1(join(folder, "configure"));
  const help = script.matchAll(/^ {2}--((?:enable|with)-[\w-]+)(?:\[=\S*)?\s+(.*)/gm);
  return Array.from(help, ([, name = "", description = ""]) => ({
    name,
    description,
    isOn: false,
    toggle: `--${name}`,
  }));
}

export const adapter: Adapter = {
  supportsClangCl: false,
  usesPlainToolNames: true,
  noTestsHint:
    "Its Makefiles have no TESTS, and no check or test target. If an option turns them on, give it with --option.",
  crossCondition: { pattern: /^if !?\s*CROSS_?COMPIL|AM_CONDITIONAL.*cross_compiling/ },
  dependencyOptions({ source, isShared }) {
    // A configure script written by hand may refuse the options that every generated one takes.
    if (!isAutoconfProject(source)) return [];
    return isShared ? ["--enable-shared", "--disable-static"] : ["--enable-static", "--disable-shared"];
  },
  installPrefix,
  async createDriver(session) {
    const driver = await createMakeDriver(session, session.request.makeOptions ?? [], configureStep(session));
    return { ...driver, editedInputs, projectOptions: async () => configureOptions(session.cwd) };
  },
};
