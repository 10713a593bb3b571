import { existsSync } from "node:fs";
import { basename, join } from "node:path";
import type { ProjectIdentity } from "../backend.ts";
import type { Driver } from "../external/adapter.ts";
import type { ExternalProduct } from "../external/model.ts";
import { setNestedToolchainFile } from "../external/nested-cmake.ts";
import { offerBuildCompiler } from "../external/offer-build-compiler.ts";
import type { ToolSession } from "../external/tool-session.ts";
import type { ConfigureStep } from "./configure-step.ts";
import { expandVariables, TEST_GOALS } from "./database.ts";
import { compilerOverrides, hostToolsOfMake } from "./host-compiler.ts";
import { installStaged } from "./install.ts";
import { followBuildFolderLinks } from "./outside-files.ts";
import { findProducts } from "./products.ts";
import { useMake } from "./program.ts";
import { runMake } from "./run.ts";
import { withTargetSystem } from "./target-system.ts";
import { makeSuite } from "./tests.ts";
import { MakeTree } from "./tree.ts";

/** A Makefile's `cmake` takes the target's compiler from CC, but would go on to find the host's libraries. */
function setUpNestedCmake(session: ToolSession): void {
  const { isCross, tools } = session.wrappers;
  if (!isCross) return;
  const isOurs = (variable: string): string => `"${variable}" MATCHES "${basename(tools.cc ?? "")}$"`;
  const condition = `${isOurs(`\${CMAKE_C_COMPILER}`)} OR (NOT CMAKE_C_COMPILER AND NOT CMAKE_CXX_COMPILER AND ${isOurs("$ENV{CC}")})`;
  setNestedToolchainFile(session, `if(${condition})`);
}

/** Autoconf's variables, and the usual ones of a Makefile written by hand. Its NAME is often that of a file. */
async function makeIdentity(session: ToolSession, make: readonly string[]): Promise<ProjectIdentity> {
  const [names, versions] = [
    ["PACKAGE_TARNAME", "PACKAGE"],
    ["PACKAGE_VERSION", "VERSION"],
  ];
  const { values } = await expandVariables(session, make, [...names, ...versions]);
  const first = (keys: string[], form: RegExp): string | undefined =>
    keys.map((key) => values.get(key)?.trim() ?? "").find((value) => form.test(value));
  return { name: first(names, /^[\w.+-]+$/), version: first(versions, /^v?\d[\w.+~-]*$/) };
}

/** Builds with make in a copy of the source. Each make gets `args`. */
export async function createMakeDriver(
  session: ToolSession,
  args: readonly string[],
  configure?: ConfigureStep,
): Promise<Driver> {
  const { request, wrappers } = session;
  const buildTree = new MakeTree(session, configure);
  if (!configure?.selectsCompiler) session.path.push(join(wrappers.folder, "compilers"));
  session.path.push(join(wrappers.folder, "binutils"));
  const make = [await useMake(session), ...args];
  Object.assign(session.env, { MAKE: "make", LANGUAGE: "C" });
  const products = (): ExternalProduct[] => findProducts(session, buildTree.copy);
  const prefixArgs = (prefix?: string): string[] =>
    !configure && prefix ? [`PREFIX=${prefix}`, `prefix=${prefix}`] : [];
  offerBuildCompiler(session);
  return withTargetSystem(session, {
    buildTree,
    identity: [...make],
    async configure(editedInputs) {
      followBuildFolderLinks(buildTree.copy);
      await configure?.run(editedInputs);
      buildTree.noteConfigured();
    },
    async build(targets) {
      if (!configure?.selectsCompiler) {
        setUpNestedCmake(session);
        make.push(...(await compilerOverrides(session, make)));
      }
      // The usual name of a program that Windows spells with a suffix, or that lies in a subfolder.
      const known = targets.length > 0 ? products() : [];
      const isProduct = (name: string): boolean =>
        !existsSync(join(session.cwd, name)) && known.some((one) => one.name === name);
      const [argv, goals] = [[...make, ...prefixArgs(request.installTo)], targets.some(isProduct) ? [] : targets];
      await buildTree.build({ name: "build", argv: [...argv, ...goals], startsPrograms: true }, () =>
        runMake(session, argv, goals),
      );
    },
    products,
    // After an edit, the tree has lost all that was linked before make starts.
    dropOutdated: () => true,
    projectIdentity: () => makeIdentity(session, make),
    async hasTests() {
      return (await makeSuite(session, make)).tests.length > 0;
    },
    // Autoconf is told the target's compiler, and takes the host's only under names such as CC_FOR_BUILD.
    hostTools: async (paths, step) =>
      configure?.selectsCompiler ? paths : hostToolsOfMake(session, make, paths, step),
    install(installation) {
      const prefixes = { configuredPrefix: request.installTo ?? "", takesPrefix: !configure };
      return installStaged(installation, prefixes, async (DESTDIR, prefix) => {
        // A Makefile may set its own DESTDIR, which only an argument overrides.
        const argv = [...make, ...prefixArgs(prefix), `DESTDIR=${DESTDIR}`, "install"];
        const step = { name: "install", argv, env: { DESTDIR }, startsPrograms: true, isConfined: true };
        await buildTree.removeLeftovers(step, "install");
        return session.runOrThrow(step, "make could not install");
      });
    },
    async suite() {
      await buildTree.removeLeftovers({ name: "test", argv: [...make, ...TEST_GOALS], startsPrograms: true });
      return makeSuite(session, make);
    },
  });
}
