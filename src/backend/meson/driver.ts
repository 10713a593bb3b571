import { existsSync } from "node:fs";
import { dirname, join } from "node:path";
import { objectFormatOf } from "../../binary/formats.ts";
import { CONFIG_FACTS } from "../../project/builtin-configs.ts";
import { defineArgument } from "../../resolve/tool-options.ts";
import { unset } from "../../runner/launch.ts";
import type { Store } from "../../store/store.ts";
import { readTextIfPresent, removeTree, writeIfChanged } from "../../system/files.ts";
import type { Adapter, Driver } from "../external/adapter.ts";
import { askOnce, findTool, fromStore, hostTool, newestOf, onHost } from "../external/host-tools.ts";
import { type ExternalProduct, topFolderOf } from "../external/model.ts";
import { NINJA_FILE } from "../external/ninja/files.ts";
import { dropOutdated, runNinja } from "../external/ninja/run.ts";
import { NinjaTree } from "../external/ninja/tree.ts";
import { offerBuildCompilerToMeson } from "../external/offer-build-compiler.ts";
import type { ToolSession } from "../external/tool-session.ts";
import { hasOwnTests, type MesonTarget, mesonIdentity, mesonOptions, readMesonInfo } from "./introspection.ts";
import { mesonSuite } from "./tests.ts";

/** The first with the target `meson-test-prereq`. */
const OLDEST_MESON = "0.63";

const OPTION_FILES = ["meson.options", "meson_options.txt"];

const KINDS: Record<string, ExternalProduct["kind"]> = {
  executable: "executable",
  "static library": "static",
  "shared library": "shared",
  "shared module": "shared",
};

/** The interpreter itself, since a version manager's shim is slow and may choose by folder. */
async function findPython(store: Store): Promise<string> {
  const onPath = onHost("python3", store.context);
  const question = "import sys, ssl, ctypes; assert sys.version_info >= (3, 7); print(sys.executable)";
  const own = onPath && (await askOnce([onPath, "-c", question], store.context)).trim();
  return own && store.context.witness.exists(own) ? own : fromStore(store, "meson-python", "python");
}

async function findMeson(source: string, store: Store): Promise<string[]> {
  const text = readTextIfPresent(join(source, "meson.build")) ?? "";
  const required = /meson_version\s*:\s*'>=?\s*([\d.]+)/.exec(text)?.[1] ?? "0";
  const own = await hostTool("meson", newestOf(OLDEST_MESON, required), store.context);
  return own ? [own] : Promise.all([findPython(store), fromStore(store, "meson", "program")]);
}

/** Meson unpacks and locks wraps in `subprojects/`, and a test may run in the source. */
function writesToSource(buildFiles: readonly string[], read: (path: string) => string): boolean {
  const runsInSource = (path: string): boolean => path.endsWith(".build") && /workdir\s*:[^,)]*source/.test(read(path));
  return buildFiles.some((path) => /(?:^|\/)subprojects\//.test(path)) || buildFiles.some(runsInSource);
}

/** Meson refuses an option that it does not know. One that came as `-D` is left out, and draws a warning later. */
async function setUp(session: ToolSession, argv: readonly string[]): Promise<void> {
  const { request, tree, counts } = session;
  let unknown: string[] = [];
  const onLine = (line: string): void => {
    const [, subproject, names] = /ERROR: (?:In subproject (\S+): )?Unknown options?: "(.*)"/.exec(line) ?? [];
    if (names)
      unknown = names
        .split(/"?, "?/)
        .map((name) => (subproject && !name.includes(":") ? `${subproject}:${name}` : name));
  };
  const step = { name: "configure", argv, startsPrograms: true, onLine };
  try {
    await session.runOrThrow(step, "Meson could not configure the project", join(tree, "meson-logs", "meson-log.txt"));
  } catch (error) {
    const dropped = (request.defines ?? []).filter(({ name }) => unknown.includes(name));
    const others = argv.filter((word) => !dropped.map(defineArgument).includes(word));
    if (others.length === argv.length) throw error;
    counts.failed--;
    session.unusedDefines = [...(session.unusedDefines ?? []), ...dropped.map(({ name }) => name)];
    removeTree(join(tree, "meson-private"));
    await setUp(session, others);
  }
}

async function createDriver(session: ToolSession): Promise<Driver> {
  const buildTree = new NinjaTree(session, { settingsFile: "meson-private/coredata.dat", writesToSource });
  const { request, wrappers, tree } = session;
  const { store, config, installTo } = request;
  const { target } = wrappers.toolchain;
  const top = topFolderOf(request);
  const [meson, ninja] = await Promise.all([findMeson(top, store), findTool("ninja", "1.10", store)]);
  // In a cross build, Meson takes these for the tools of the machine that builds.
  const tools = ["CC", "CXX", "AR", "RANLIB", "NM", "STRIP", "OBJCOPY", "LD", "RC", "WINDRES", "PKG_CONFIG"];
  Object.assign(session.env, { NINJA: ninja }, unset(...tools));
  offerBuildCompilerToMeson(session);
  // The project's scripts get the store's Python too.
  if (meson.length > 1 && !onHost("python3", session.context)) session.path.push(dirname(meson[0] ?? ""));
  const declared = (): ExternalProduct[] =>
    readMesonInfo<MesonTarget[]>(session, "intro-targets").flatMap(({ name, type, filename: [path] }) =>
      KINDS[type] && path ? [{ name, kind: KINDS[type], path }] : [],
    );
  const isAllStatic =
    target.sharedLibraries === false || (target.linkage === "static" && objectFormatOf(target).staticExcludesShared);
  // Meson keeps its wrap mode, and what it found for want of a download.
  const offlineMark = join(tree, "crossway-offline");
  const { offline } = session.context;
  return {
    buildTree,
    // A -D option that the project did not know takes effect once it is declared.
    identity: [
      meson,
      ninja,
      ...(request.defines?.length ? OPTION_FILES.map((name) => readTextIfPresent(join(top, name))) : []),
    ],
    outdated: !offline && existsSync(offlineMark) ? "it was configured with --offline" : undefined,
    async configure() {
      if (offline && existsSync(join(top, "subprojects"))) writeIfChanged(offlineMark, "");
      const isGiven = (option: string): boolean => request.options.some((word) => word.startsWith(option));
      const machineFile = [wrappers.isCross ? "--cross-file" : "--native-file", wrappers.mesonFile];
      const argv = [
        ...[...meson, "setup", tree, session.topFolder, ...machineFile],
        // As -D options, so that a later one of the user's wins.
        ...(isGiven("--buildtype") ? [] : [`-Dbuildtype=${CONFIG_FACTS[config].mesonBuildType}`]),
        ...(CONFIG_FACTS[config].isRelease ? ["-Db_ndebug=true"] : []),
        ...(config === "Sanitize" ? ["-Db_lundef=false"] : []),
        ...(isAllStatic && !isGiven("--default-library") ? ["-Ddefault_library=static"] : []),
        ...(offline ? ["-Dwrap_mode=nodownload"] : []),
        ...(installTo ? [`-Dprefix=${installTo}`, "-Dlibdir=lib"] : []),
        ...request.options,
      ];
      await setUp(session, argv);
    },
    async projectOptions() {
      await runNinja(session, ninja, [NINJA_FILE], []);
      return mesonOptions(session);
    },
    hasTests: async () => hasOwnTests(session),
    projectIdentity: async () => mesonIdentity(session),
    dropOutdated: () => dropOutdated(session, declared()),
    async declaredProducts() {
      await runNinja(session, ninja, [NINJA_FILE], []);
      return declared();
    },
    async build(targets) {
      session.setLibraryFolders(declared());
      await runNinja(session, ninja, request.withTests ? ["all", "meson-test-prereq"] : targets, declared());
    },
    products: () => declared().filter(({ path }) => session.context.witness.exists(path)),
    // Meson takes a compiler that is not the cross file's only for `native: true`.
    hostTools: async (paths) => paths,
    install: ({ stage: DESTDIR }) =>
      session.runOrThrow(
        { name: "install", argv: [...meson, "install", "--no-rebuild"], env: { DESTDIR }, isConfined: true },
        "Meson could not install",
      ),
    suite: () => mesonSuite(session, meson),
  };
}

export const adapter: Adapter = {
  supportsClangCl: true,
  usesPlainToolNames: false,
  noTestsHint: 'Meson lists none. If an option turns them on, give it with -D or under "meson" in build.yaml.',
  crossCondition: { pattern: /\bis_cross_build\s*\(/ },
  dependencyOptions: ({ isShared }) => [`-Ddefault_library=${isShared ? "shared" : "static"}`],
  createDriver,
};
