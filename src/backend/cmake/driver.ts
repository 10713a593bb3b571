import { existsSync, readFileSync } from "node:fs";
import { dirname, join, resolve } from "node:path";
import { CONFIG_FACTS } from "../../project/builtin-configs.ts";
import { unset } from "../../runner/launch.ts";
import { namesIn, removeTree, withForwardSlashes, writeIfChanged } from "../../system/files.ts";
import { findProgram } from "../../system/host.ts";
import { IS_WINDOWS } from "../../system/windows.ts";
import type { Adapter, Driver } from "../external/adapter.ts";
import { findCmake } from "../external/cmake-choice.ts";
import { findTool, onHostPath } from "../external/host-tools.ts";
import type { ExternalProduct } from "../external/model.ts";
import { dropOutdated, runNinja } from "../external/ninja/run.ts";
import { NinjaTree } from "../external/ninja/tree.ts";
import { abbreviatedList } from "../external/source/leftovers.ts";
import type { ToolSession } from "../external/tool-session.ts";
import { CMAKE_NOTE } from "../external/wrappers/cross-files.ts";
import { wrapperDialectOf } from "../external/wrappers/dialects.ts";
import { cmakeIdentity, cmakeOptions, unusedDefinesReader } from "./cache.ts";
import { CACHE, Configuration } from "./configuration.ts";
import { ctestFolder, ctestSuite } from "./ctest.ts";
import { hostToolsOfCmake } from "./custom-commands.ts";
import { setUpFetchContent } from "./fetch-content.ts";
import { cmakeWritesToSource } from "./source-writes.ts";
import { giveToolchainToTests, setUpSubBuilds } from "./sub-builds.ts";
import { hasCtestTests, testPrograms } from "./test-files.ts";

const API = ".cmake/api/v1";

const KINDS: Record<string, ExternalProduct["kind"]> = {
  EXECUTABLE: "executable",
  STATIC_LIBRARY: "static",
  SHARED_LIBRARY: "shared",
  MODULE_LIBRARY: "shared",
};

/** The parts of the file API's replies that are read here. */
interface Replies {
  index: { reply: { "codemodel-v2": { jsonFile: string } } };
  codemodel: { configurations: { targets: { jsonFile: string }[] }[] };
  target: { name: string; type: string; nameOnDisk?: string; artifacts?: { path: string }[] };
}

function readProducts(tree: string, index: string): ExternalProduct[] {
  const read = <K extends keyof Replies>(_kind: K, name: string): Replies[K] =>
    JSON.parse(readFileSync(join(tree, API, "reply", name), "utf8"));
  const model = read("codemodel", read("index", index).reply["codemodel-v2"].jsonFile);
  return (model.configurations[0]?.targets ?? []).flatMap(({ jsonFile }) => {
    const { name, type, artifacts = [], nameOnDisk = "" } = read("target", jsonFile);
    const artifact = artifacts.find(({ path }) => path.endsWith(nameOnDisk)) ?? artifacts[0];
    const kind = KINDS[type];
    return kind && artifact ? [{ name, kind, path: resolve(tree, artifact.path) }] : [];
  });
}

async function createDriver(session: ToolSession): Promise<Driver> {
  const configuration = new Configuration(session);
  const buildTree = new NinjaTree(session, {
    settingsFile: CACHE,
    applyChanges: (changes, project) => configuration.applyChanges(changes, project),
    writesToSource: (files, read) =>
      cmakeWritesToSource(files.filter((path) => /\.(?:txt|cmake)$/.test(path)).map(read)),
  });
  const { request, wrappers, tree } = session;
  const { store, config, installTo } = request;
  const [cmake, ninja] = await Promise.all([findCmake(request), findTool("ninja", "1.10", store)]);
  // A sub-build looks for Ninja by itself.
  if (IS_WINDOWS && !onHostPath("ninja", session.context)) session.path.push(dirname(ninja));
  let known: { index: string; products: ExternalProduct[] } | undefined;
  const declared = (): ExternalProduct[] => {
    const index = namesIn(join(tree, API, "reply")).findLast((name) => name.startsWith("index-"));
    if (index !== undefined && index !== known?.index) known = { index, products: readProducts(tree, index) };
    return known?.products ?? [];
  };
  const products = (): ExternalProduct[] => declared().filter(({ path }) => session.context.witness.exists(path));
  const definitions = {
    CMAKE_TOOLCHAIN_FILE: wrappers.cmakeFile,
    CMAKE_MAKE_PROGRAM: ninja,
    CMAKE_BUILD_TYPE: CONFIG_FACTS[config].cmakeBuildType,
    CMAKE_EXPORT_COMPILE_COMMANDS: "ON",
    ...wrapperDialectOf(wrappers.toolchain).cmakeVariables,
    ...(installTo && { CMAKE_INSTALL_PREFIX: installTo, "CMAKE_INSTALL_LIBDIR:PATH": "lib" }),
  };
  // The toolchain file names the tools. CMake would take RC for a compiler with flags.
  Object.assign(session.env, unset("RC", "CC", "CXX", "PKG_CONFIG"));
  const fetching = setUpFetchContent(session);
  const defined = Object.entries(definitions).map(([name, value]) => `-D${name}=${withForwardSlashes(value)}`);
  const argv = [cmake, "-S", session.topFolder, "-B", tree, "-G", "Ninja", ...defined, ...fetching, ...request.options];
  const readUnused = unusedDefinesReader(session);
  const onLine = (line: string): void => {
    readUnused(line);
    if (line.startsWith(CMAKE_NOTE)) session.note(line.slice(CMAKE_NOTE.length));
  };
  const step = { name: "configure", argv, startsPrograms: true, onLine };
  let hostFolders: string[] = [];
  return {
    buildTree,
    identity: [cmake, ninja],
    async configure() {
      removeTree(ctestFolder(session));
      writeIfChanged(join(tree, API, "query", "codemodel-v2"), "");
      await configuration.run(step, buildTree.projectFiles());
    },
    async projectOptions() {
      await configuration.update(step, buildTree);
      return cmakeOptions(session, buildTree.projectFiles().paths);
    },
    hasTests: async () => hasCtestTests(tree),
    projectIdentity: async () => cmakeIdentity(session),
    dropOutdated: () => dropOutdated(session, declared()),
    async declaredProducts() {
      await configuration.update(step, buildTree);
      return declared();
    },
    async build(targets) {
      await configuration.update(step, buildTree);
      if (wrappers.isCross) hostFolders = setUpSubBuilds(session);
      session.setLibraryFolders(declared());
      const programs = request.withTests ? testPrograms(tree, declared()) : [];
      // After a failure there would be no second run.
      const isOneRun = request.keepGoing && programs.length > 0;
      await runNinja(session, ninja, isOneRun ? ["all", ...programs.map(({ name }) => name)] : targets, declared());
      const unbuilt = programs.flatMap(({ name, path }) => (existsSync(path) ? [] : name));
      if (unbuilt.length > 0) {
        session.note(`also building the test programs that "all" leaves out: ${abbreviatedList(unbuilt)}`);
        await runNinja(session, ninja, unbuilt, declared());
      }
      session.context.witness.stat(join(tree, CACHE));
    },
    products,
    hostTools: async (paths) => hostToolsOfCmake(tree, paths, declared()),
    install: ({ stage: DESTDIR }) =>
      session.runOrThrow(
        { name: "install", argv: [cmake, "--install", tree], env: { DESTDIR }, isConfined: true },
        "CMake could not install",
      ),
    async suite() {
      const ctest = findProgram(join(dirname(cmake), "ctest"), {}) ?? "ctest";
      const suite = await ctestSuite(session, { ctest, ninja }, declared());
      if (wrappers.isCross) giveToolchainToTests(session, hostFolders);
      return suite;
    },
  };
}

export const adapter: Adapter = {
  supportsClangCl: true,
  supportsWindowsHosts: true,
  usesPlainToolNames: false,
  noTestsHint: 'CTest lists none. If an option turns them on, give it with -D or under "cmake" in build.yaml.',
  crossCondition: {
    pattern: /\bif\s*\(.*\bCMAKE_CROSSCOMPILING\b|^\s*".*NOT CMAKE_CROSSCOMPILING\b/i,
    denial: { name: "CMAKE_CROSSCOMPILING", toggle: "-DCMAKE_CROSSCOMPILING=OFF" },
  },
  dependencyOptions: ({ isShared, needsPic }) => [
    "--no-warn-unused-cli",
    `-DBUILD_SHARED_LIBS=${isShared ? "ON" : "OFF"}`,
    "-DBUILD_TESTING=OFF",
    ...(needsPic ? ["-DCMAKE_POSITION_INDEPENDENT_CODE=ON"] : []),
  ],
  // The length of an absolute RPATH would show in the file even after the install step has replaced it.
  installOptions: ["-DCMAKE_BUILD_RPATH_USE_ORIGIN=ON"],
  createDriver,
};
