import { existsSync, readFileSync, statSync, utimesSync } from "node:fs";
import { dirname, join, resolve } from "node:path";
import { namesIn } from "../../store/receipt.ts";
import { readTextIfPresent, writeIfChanged } from "../../system/files.ts";
import { findTool, newestOf } from "../external/host-tools.ts";
import type { Driver, ExternalProduct } from "../external/model.ts";
import { MANIFEST, runNinja } from "../external/ninja.ts";
import type { ToolSession } from "../external/tool-session.ts";
import { CMAKE_NOTE } from "../external/wrappers/cross-files.ts";
import { wrapperDialectOf } from "../external/wrappers/dialects.ts";
import { ctestSuite } from "./ctest.ts";
import { hostToolsOfCmake } from "./ninja-manifest.ts";
import { guideSubBuilds } from "./sub-builds.ts";

/** The first with `ctest --output-junit`. */
const OLDEST_CMAKE = "3.21";
const CACHE = "CMakeCache.txt";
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

function requiredVersion(source: string): string {
  const text = readTextIfPresent(join(source, "CMakeLists.txt")) ?? "";
  return /^\s*cmake_minimum_required\s*\(\s*VERSION\s+"?(\d+(?:\.\d+)*)/im.exec(text)?.[1] ?? "0";
}

const DISCONNECTED = "FETCHCONTENT_FULLY_DISCONNECTED";
/** In the cache, it tells that the entry above is ours to take back. */
const OFFLINE = "CROSSWAY_OFFLINE";
const OFFLINE_ENTRIES = [`${DISCONNECTED}:BOOL=ON`, `${OFFLINE}:INTERNAL=ON`];

/** Keeps FetchContent in step with --offline in a folder that is configured already. */
function followOffline({ tree, context }: ToolSession): void {
  const path = join(tree, CACHE);
  const cache = readTextIfPresent(path);
  if (cache === undefined || cache.includes(`\n${OFFLINE}:`) === context.offline) return;
  if (context.offline && cache.includes(`\n${DISCONNECTED}:BOOL=ON`)) return;
  const { atime, mtime } = statSync(path);
  const others = cache.replace(new RegExp(`^(?://.*\\n)*(?:${DISCONNECTED}|${OFFLINE}):.*\\n`, "gm"), "");
  writeIfChanged(path, others + (context.offline ? `${OFFLINE_ENTRIES.join("\n")}\n` : ""));
  // A newer cache has CMake run again, which only a project that may have missed a download needs.
  if (context.offline || !cache.includes("\nFETCHCONTENT_BASE_DIR:")) utimesSync(path, atime, mtime);
}

export async function cmakeDriver(site: ToolSession): Promise<Driver> {
  const { request, kit, tree } = site;
  const { store, config, installTo } = request;
  const [cmake, ninja] = await Promise.all([
    findTool("cmake", newestOf(OLDEST_CMAKE, requiredVersion(request.source)), store),
    findTool("ninja", "1.10", store),
  ]);
  let known: { index: string; products: ExternalProduct[] } | undefined;
  const planned = (): ExternalProduct[] => {
    const index = namesIn(join(tree, API, "reply")).findLast((name) => name.startsWith("index-"));
    if (index !== undefined && index !== known?.index) known = { index, products: readProducts(tree, index) };
    return known?.products ?? [];
  };
  const products = (): ExternalProduct[] => planned().filter(({ path }) => site.context.witness.exists(path));
  const definitions = {
    CMAKE_TOOLCHAIN_FILE: kit.cmakeFile,
    CMAKE_MAKE_PROGRAM: ninja,
    CMAKE_BUILD_TYPE: config === "Release" ? config : "Debug",
    CMAKE_EXPORT_COMPILE_COMMANDS: "ON",
    ...wrapperDialectOf(kit.toolchain).cmakeVariables,
    ...(installTo && { CMAKE_INSTALL_PREFIX: installTo, CMAKE_INSTALL_LIBDIR: "lib" }),
  };
  // The toolchain file names the tools. CMake would take RC for a compiler with flags.
  Object.assign(site.env, { RC: null, CC: null, CXX: null, PKG_CONFIG: null });
  const isUsersChoice = request.options.some((word) => word.includes(DISCONNECTED));
  if (!isUsersChoice) followOffline(site);
  const offline = site.context.offline && !isUsersChoice ? OFFLINE_ENTRIES.map((entry) => `-D${entry}`) : [];
  let isJustConfigured = false;
  return {
    identity: [cmake, ninja],
    async configure() {
      writeIfChanged(join(tree, API, "query", "codemodel-v2"), "");
      const defined = Object.entries(definitions).map(([name, value]) => `-D${name}=${value}`);
      const argv = [cmake, "-S", site.source, "-B", tree, "-G", "Ninja", ...defined, ...offline, ...request.options];
      const onLine = (line: string): void => {
        if (line.startsWith(CMAKE_NOTE)) site.note(line.slice(CMAKE_NOTE.length));
      };
      const step = { name: "configure", argv, startsPrograms: true, onLine };
      await site.perform(step, "CMake could not configure the project");
      isJustConfigured = true;
    },
    async planned() {
      await runNinja(site, ninja, [MANIFEST], []);
      return planned();
    },
    async build(targets) {
      if (kit.isCross) {
        // An edit may have added a sub-build.
        if (!isJustConfigured) await runNinja(site, ninja, [MANIFEST], []);
        guideSubBuilds(site);
      }
      site.noteLibraries(planned());
      await runNinja(site, ninja, targets, planned());
      site.context.witness.stat(join(tree, CACHE));
    },
    products,
    hostTools: async (paths) => hostToolsOfCmake(tree, paths, planned()),
    install: (DESTDIR) =>
      site.perform(
        { name: "install", argv: [cmake, "--install", tree], env: { DESTDIR }, isConfined: true },
        "CMake could not install",
      ),
    async suite() {
      const beside = join(dirname(cmake), "ctest");
      return ctestSuite(site, { ctest: existsSync(beside) ? beside : "ctest", ninja }, planned());
    },
  };
}
