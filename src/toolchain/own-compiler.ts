import { devNull } from "node:os";
import { basename, delimiter, dirname, join, resolve } from "node:path";
import { objectFormatOf } from "../binary/formats.ts";
import { readShipped } from "../project/yaml/shipped.ts";
import { cachePath } from "../system/cache-folders.ts";
// biome-ignore lint/plugin/witness: a saved probe is keyed by the witnessed stamps of the compiler.
import { readChecked, writeChecked } from "../system/checked-record.ts";
import { ambientEnv, type Context, pickEnv } from "../system/context.ts";
import { asBuildError, BuildError, usageError } from "../system/errors.ts";
import { sha256 } from "../system/hash.ts";
import { merge } from "../system/merge.ts";
import { stampOf } from "../system/stamp.ts";
import { lastLines, tryTool } from "../system/tool.ts";
import { findWitnessed } from "../system/witness.ts";
import type { OwnFolders, Target, ToolchainRoute } from "../target/model.ts";
import { toolchainRouteSchema } from "../target/schema.ts";
import { commandIn, wordsOf } from "../target/toolchain-choice.ts";
import { tripleMatches } from "../target/triple.ts";

interface Probe {
  format: 3;
  version: string;
  triple: string;
  /** The programs behind the driver, which an upgrade may replace while the driver stays. */
  parts: string[];
  linkDepfile: boolean;
  ownFolders: OwnFolders;
}

/** A compiler from outside the store must take gcc's options. */
const OWN_DIALECT = "gnu";

/** Variables that change what the host's compiler finds or writes. */
const COMPILER_VARIABLES = [
  ...["CPATH", "C_INCLUDE_PATH", "CPLUS_INCLUDE_PATH", "LIBRARY_PATH", "LD_LIBRARY_PATH", "LD_RUN_PATH"],
  // By name too, so that setting one is noticed.
  ...["NIX_CFLAGS_COMPILE", "NIX_CFLAGS_LINK", "NIX_LDFLAGS"],
  ...["COMPILER_PATH", "GCC_EXEC_PREFIX", "SDKROOT", "DEVELOPER_DIR", "MACOSX_DEPLOYMENT_TARGET"],
];

/** A cross compiler without a sysroot searches these last, though they hold this machine's libraries. */
const HOST_FOLDER = /^(?:\/usr(?:\/local)?)?\/lib(?:32|64)?$/;

function stampsOf(files: readonly string[], { witness }: Context): string[] {
  return files.map((file) => stampOf(witness.stat(file)));
}

/** Asked in English, and without CPATH and similar variables, which are read for each build. */
async function ownFoldersOf(argv: readonly string[], { env, signal }: Context): Promise<OwnFolders> {
  const options = {
    env: { ...ambientEnv(env), ...pickEnv(env, ["LD_LIBRARY_PATH"]), LC_ALL: "C" },
    signal,
    timeoutMs: 60_000,
  };
  const questions = [["-print-search-dirs"], ...["c", "c++"].map((name) => ["-E", "-v", "-x", name, devNull])];
  const [linking, ...answers] = await Promise.all(questions.map((words) => tryTool([...argv, ...words], options)));
  const libraries = /^libraries: =(.+)/m.exec(linking?.stdout ?? "")?.[1]?.split(delimiter) ?? [];
  const folders = answers.flatMap(({ output }) => [
    ...(output.match(/(?<=^ignoring nonexistent directory ").*(?="$)/gm) ?? []),
    ...(/search starts here:\n([\s\S]*)End of search list/.exec(output)?.[1]?.match(/(?<=^ )\S.*/gm) ?? []),
  ]);
  // The driver does not know of the folder that the linker adds.
  return {
    include: [...new Set(folders)],
    library: [...new Set([...libraries, "/usr/local/lib"].map((one) => resolve(one)))],
  };
}

async function ask(argv: readonly string[], context: Context): Promise<Probe> {
  const options = {
    env: { ...ambientEnv(context.env), ...pickEnv(context.env, COMPILER_VARIABLES) },
    signal: context.signal,
    timeoutMs: 60_000,
  };
  const questions = [
    "--version",
    "-dumpmachine",
    "-Wl,--help",
    ...["cc1", "as", "ld"].map((name) => `-print-prog-name=${name}`),
  ];
  const [version, triple, linker, ...parts] = await Promise.all(
    questions.map((flag) => tryTool([...argv, flag], options)),
  );
  if (!version?.ok || !triple?.ok) {
    throw new BuildError(`${argv.join(" ")} does not work as a C compiler`, {
      output: lastLines((version?.ok ? triple : version)?.output ?? ""),
      hint: "It must take the options of gcc or clang. Check CC and --toolchain.",
    });
  }
  return {
    format: 3,
    version: version.stdout,
    triple: triple.stdout.trim(),
    parts: parts.flatMap(({ ok, stdout }) => (ok && findWitnessed(stdout.trim(), context)) || []),
    linkDepfile: linker?.output.includes("--dependency-file") ?? false,
    ownFolders: await ownFoldersOf(argv, context),
  };
}

/** Asks once for each state of the compiler's file. */
async function probe(argv: readonly string[], context: Context): Promise<Probe> {
  const programs = argv.flatMap((word) => (!word.startsWith("-") && findWitnessed(word, context)) || []);
  const key = sha256(JSON.stringify([argv, stampsOf(programs, context), context.env.PATH]));
  const file = cachePath(context.cache, "probes", `${key}.json`);
  const known = readChecked<Probe>(file, 3);
  if (known) return known;
  const answer = await ask(argv, context);
  try {
    writeChecked(file, answer);
  } catch (error) {
    if (!asBuildError(error)) throw error;
  }
  return answer;
}

/** The C++ driver, archiver and module scanner that go with a C driver: `x-gcc-12` has `x-g++-12` and `x-ar`. */
function companions(argv: readonly string[], context: Context): Partial<Record<"cxx" | "ar" | "scan", string[]>> {
  const at = Math.max(
    0,
    argv.findLastIndex((word) => /^(?!-).*(?:cc|clang)[^/\\]*$/.test(word)),
  );
  const driver = findWitnessed(argv[at] ?? "", context) ?? "";
  const firstOf = (names: readonly string[]): string | undefined =>
    [...new Set([driver, driver && context.witness.realPath(driver)])]
      .flatMap((path) => {
        const [, prefix, stem, suffix] =
          /^(.*?)(gcc|clang|emcc|cc)(?:\+\+)?((?:-[\d.]+)?)(?:\.exe)?$/.exec(basename(path)) ?? [];
        const wanted =
          names.length > 0 ? names : [{ gcc: "g++", clang: "clang++", emcc: "em++", cc: "c++" }[stem ?? ""]];
        return stem
          ? wanted
              .flatMap((name) => [`${prefix}${name}${suffix}`, `${prefix}${name}`])
              .map((name) => join(dirname(path), name))
          : [];
      })
      .find((path) => findWitnessed(path, context));
  const cxx = firstOf([]);
  const ar = firstOf(["ar", "llvm-ar", "emar"]) ?? findWitnessed("ar", context);
  const scan =
    driver && basename(context.witness.realPath(driver)).includes("clang") ? firstOf(["clang-scan-deps"]) : undefined;
  return { ...(cxx && { cxx: argv.with(at, cxx) }), ...(ar && { ar: [ar] }), ...(scan && { scan: [scan] }) };
}

/** The tools that have the same prefix as a cross toolchain's archiver. */
function binutilsBeside([ar = ""]: readonly string[] = [], context: Context): ToolchainRoute["tools"] {
  const paths = ["ranlib", "nm", "strip", "objcopy"].map((name) => [
    name,
    ar.replace(/-ar(?=(?:\.exe)?$)/, `-${name}`),
  ]);
  return Object.fromEntries(
    paths.flatMap(([name, path = ar]) => (path !== ar && findWitnessed(path, context) ? [[name, [path]]] : [])),
  );
}

/** Where LLVM installs libc++'s modules, seen from its programs. */
function stdModulesBeside(scan: readonly string[] | undefined, { witness }: Context): string | undefined {
  const folder = scan?.[0] && join(witness.realPath(scan[0]), "../../share/libc++/v1");
  return folder && witness.exists(join(folder, "std.cppm")) ? folder : undefined;
}

/** What a compiler from outside the store can build beyond C and C++. */
export async function ownCompilerSupport(
  target: Target,
  context: Context,
): Promise<{ modules: boolean; objc: boolean }> {
  const argv = target.driver?.argv ?? [];
  const cc1 = (await probe(argv, context)).parts.find((part) => basename(part) === "cc1");
  return {
    modules: companions(argv, context).scan !== undefined,
    objc: cc1 !== undefined && context.witness.exists(`${cc1}obj`),
  };
}

/** Where a clang really lies. The one on the PATH may only start it, as a Mac's /usr/bin/cc does. */
export async function installedFolderOf({ driver }: Target, context: Context): Promise<string | undefined> {
  return /^InstalledDir: (.+)/m.exec((await probe(driver?.argv ?? [], context)).version)?.[1];
}

function standaloneRoute(
  tools: ToolchainRoute["tools"],
  found: Probe,
  target: Target,
  context: Context,
): ToolchainRoute {
  const compiler = /clang/i.test(found.version) ? "clang" : "gcc";
  const parts = ["own", `own-${compiler}`, `own-${target.os}`].map((name) =>
    readShipped("toolchains/drivers", name, toolchainRouteSchema, context.witness),
  );
  const route = parts.reduce(merge) as ToolchainRoute;
  const std = route.features["std-modules"];
  const name = target.toolchainName === "cc" ? compiler : target.toolchainName;
  return {
    ...route,
    name,
    compiler,
    dialect: OWN_DIALECT,
    hosts: [],
    tools,
    features: {
      ...route.features,
      ...(std && { "std-modules": { ...std, moduleFolder: stdModulesBeside(tools.scan, context) } }),
    },
    ownFolders: found.ownFolders,
    linkDepfile: found.linkDepfile && objectFormatOf(target).hasLinkDepfile === true,
  };
}

/** The host's own compiler obeys the variables that every native build does. A cross build never sees them. */
function withHostVariables(route: ToolchainRoute, context: Context): ToolchainRoute {
  const words = (name: string): string[] => wordsOf(name, context);
  const { cc = [], cxx, ar } = route.tools;
  const cxxDriver = commandIn("CXX", context) ?? cxx;
  const { scan } = cxxDriver === cxx ? route.tools : companions(cxxDriver ?? [], context);
  const archiver = commandIn("AR", context) ?? ar;
  const wrapperVariables = Object.keys(context.env).filter((name) => name.startsWith("NIX_"));
  return {
    ...route,
    tools: {
      cc: [...cc, ...words("CFLAGS")],
      ...(cxxDriver && { cxx: [...cxxDriver, ...words("CXXFLAGS")] }),
      ...(archiver && { ar: archiver }),
      ...(scan && { scan }),
    },
    cflags: [...route.cflags, ...words("CPPFLAGS")],
    ldflags: [...route.ldflags, ...words("LDFLAGS")],
    env: { ...route.env, ...pickEnv(context.env, [...COMPILER_VARIABLES, ...wrapperVariables]) },
  };
}

/** False for a route whose compiler finds its own sysroot, which another compiler could not be pointed to. */
function hasReusableSysroot({ compiler, dialect, flags }: ToolchainRoute): boolean {
  return compiler === "clang" && dialect === OWN_DIALECT && flags.some((flag) => flag.includes("{sysroot}"));
}

/** The route of a compiler from outside the store. A clang for another machine borrows the profile's sysroot. */
export async function ownCompiler(
  target: Target,
  usual: ToolchainRoute | undefined,
  context: Context,
): Promise<{ route: ToolchainRoute; identity: string }> {
  const { argv = [], isHostOwn = false } = target.driver ?? {};
  const found = await probe(argv, context);
  const tools = { cc: argv, ...companions(argv, context) };
  const isNative = tripleMatches({ ...target, tripleSystem: undefined }, found.triple);
  let route: ToolchainRoute;
  if (isHostOwn && (isNative || argv.length > 1))
    route = withHostVariables(standaloneRoute(tools, found, target, context), context);
  else if (!isHostOwn && /clang/i.test(found.version) && usual && hasReusableSysroot(usual)) {
    if (target.driver?.sysrootRefusal) throw target.driver.sysrootRefusal;
    route = {
      ...usual,
      name: target.toolchainName,
      tools: { ...usual.tools, cc: argv, cxx: [...argv, "--driver-mode=g++"], ...(tools.scan && { scan: tools.scan }) },
    };
  } else if (!isHostOwn && tripleMatches(target, found.triple)) {
    route = standaloneRoute(tools, found, target, context);
    route.tools = { ...route.tools, ...binutilsBeside(tools.ar, context) };
    if (target.sysroot) route.flags = [...route.flags, "--sysroot={sysroot}"];
    // An SDK often keeps the C++ library and GCC's runtime outside its sysroot, or has no sysroot.
    if (target.arch !== context.host.arch)
      route.libraryFolders = found.ownFolders.library
        .flatMap((one) => (basename(one) === "lib" ? [one, `${one}64`] : one))
        .filter((one) => !HOST_FOLDER.test(one) && context.witness.exists(one));
  } else {
    throw usageError(`${argv[0]} builds for ${found.triple}, which contradicts the target ${target.name}`, {
      hint: "Name the target that it builds for with --target, and the compiler with --toolchain.",
    });
  }
  const programs = [
    ...Object.values(route.tools).flatMap(([program = ""]) => (program.includes("{") ? [] : [program])),
    ...found.parts,
  ];
  return { route, identity: sha256(JSON.stringify([found.version, stampsOf(programs, context)])).slice(0, 16) };
}
