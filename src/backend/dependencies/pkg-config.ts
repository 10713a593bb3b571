import { basename, delimiter, resolve } from "node:path";
import { split } from "shlex";
import { addUp, type LibraryUsage } from "../../plan/library-usage.ts";
import type { Session } from "../../resolve/session.ts";
import type { Context } from "../../system/context.ts";
import { BuildError } from "../../system/errors.ts";
import { isInside } from "../../system/files.ts";
import { lastLines, type ToolResult, tryTool } from "../../system/tool.ts";
import type { Toolchain } from "../../toolchain/model.ts";
import { pkgConfigFor } from "../external/pkg-config.ts";
import { modulesIn } from "./installed.ts";
import type { DependencyJob } from "./model.ts";

type RunPkgConfig = (...args: string[]) => Promise<ToolResult>;

function decoded(bytes: string): string {
  return Buffer.from(bytes, "latin1").toString();
}

async function pkgConfigRunner(
  toolchain: Toolchain,
  prefixes: readonly string[],
  { store, context }: Session,
): Promise<RunPkgConfig> {
  const { argv, env } = await pkgConfigFor(toolchain, prefixes, store);
  return async (...args) => {
    // pkgconf escapes each byte of a letter beyond ASCII, so the text can be decoded only after it is split.
    const result = await tryTool([...argv, ...args], { env, signal: context.signal, encoding: "latin1" });
    return { ...result, output: decoded(result.output) };
  };
}

async function wordsFrom(ask: RunPkgConfig, ...args: string[]): Promise<string[] | undefined> {
  const { ok, stdout } = await ask(...args);
  return ok ? split(stdout).map(decoded) : undefined;
}

function asLibraryUsage(
  cflags: readonly string[],
  libs: readonly string[],
  { sysroot, libraryFolders }: Toolchain,
): LibraryUsage {
  const after = (flag: string): string[] => cflags.flatMap((word) => (word.startsWith(flag) && word.slice(2)) || []);
  const isSystem = (folder: string): boolean => sysroot !== undefined && folder === `${sysroot}/usr/include`;
  return addUp([
    {
      // Named with -I, the system's own folder would come before the C++ library's.
      include: after("-I").filter((folder) => !isSystem(folder)),
      defines: after("-D"),
      cflags: cflags.filter((word) => !/^-[ID]./.test(word)),
      ldflags: libs.filter((word) => word.startsWith("-L") && !libraryFolders.includes(word.slice(2))),
      libs: libs.filter((word) => !word.startsWith("-L")),
    },
  ]);
}

async function notFound(
  modules: readonly string[],
  ask: RunPkgConfig,
  toolchain: Toolchain,
  session: Session,
): Promise<BuildError> {
  const { remedyFor } = await import("./hints.ts");
  for (const module of modules) {
    const { ok, output } = await ask("--exists", "--print-errors", module);
    if (ok) continue;
    const lacking = /Package '([^']+)'.* not found|No package '([^']+)'/.exec(output)?.slice(1).find(Boolean);
    const cause = `pkg-config finds no "${module}" for ${toolchain.target.name}`;
    if (lacking === undefined) return new BuildError(cause, { output: lastLines(output) });
    const why = module.startsWith(lacking) ? "" : `, since it needs "${lacking}"`;
    return new BuildError(cause + why, { hint: await remedyFor(lacking, toolchain, session) });
  }
  return new BuildError(`pkg-config failed for ${modules.join(", ")}`, {
    output: (await ask("--cflags", "--libs", ...modules)).output,
  });
}

/** The host's modules may change at any time, and one may need any other. */
async function witnessHostModules(ask: RunPkgConfig, { env, witness }: Context): Promise<void> {
  const usual = decoded((await ask("--variable", "pc_path", "pkg-config")).stdout).trim();
  if (usual === "") return witness.markIncomplete();
  const lists = [usual, env.PKG_CONFIG_PATH, env.PKG_CONFIG_LIBDIR];
  for (const folder of lists.flatMap((list) => list?.split(delimiter) ?? []).filter(Boolean)) {
    const modules = witness.list(resolve(folder), ({ name }) => name.endsWith(".pc"));
    for (const { name } of modules) witness.stat(resolve(folder, name));
  }
}

/** The flags of pkg-config's modules, from the prefixes and the target's sysroot. */
export async function askPkgConfig(
  modules: readonly string[],
  toolchain: Toolchain,
  prefixes: readonly string[],
  session: Session,
): Promise<LibraryUsage> {
  const ask = await pkgConfigRunner(toolchain, prefixes, session);
  if (toolchain.target.driver?.isHostOwn) await witnessHostModules(ask, session.context);
  const linkage = toolchain.target.linkage === "static" ? ["--static"] : [];
  const [cflags, libs] = await Promise.all([
    wordsFrom(ask, "--cflags", ...linkage, ...modules),
    wordsFrom(ask, "--libs", ...linkage, ...modules),
  ]);
  if (!cflags || !libs) throw await notFound(modules, ask, toolchain, session);
  return asLibraryUsage(cflags, libs, toolchain);
}

/** What the modules that a dependency installed ask for beyond its own files: folders, macros and system libraries. */
export async function flagsOfInstalled(
  prefix: string,
  toolchain: Toolchain,
  { node, needs, build }: DependencyJob,
  own: readonly string[],
): Promise<Partial<LibraryUsage>> {
  // pkgconf 1.8 takes minutes over a library of hundreds of modules.
  const modules = modulesIn(prefix).filter((name) => node.dependency.library?.names.pkg.includes(name) ?? true);
  if (modules.length === 0) return {};
  const ask = await pkgConfigRunner(toolchain, [prefix, ...needs.map((need) => need.prefix)], build.session);
  // Some projects install broken .pc files. Their libraries are still usable, so failures are ignored.
  const [cflags = [], libs = []] = await Promise.all([
    wordsFrom(ask, "--cflags", "--static", ...modules),
    wordsFrom(ask, "--libs", "--static", ...modules),
  ]);
  const flags = asLibraryUsage(cflags, libs, toolchain);
  const linked = [
    ...own,
    ...modules,
    ...(node.dependency.library?.names.libs ?? []),
    ...needs.flatMap(({ usage }) => usage.files),
  ].map((file) => basename(file));
  const isBuilt = (name: string): boolean =>
    linked.some((file) =>
      new RegExp(`^(?:lib)?${name.replace(/\W/g, "\\$&")}(?:lib)?(?:[-_]?static)?d?(?:\\.|$)`).test(file),
    );
  return {
    include: flags.include.filter((folder) => !needs.some((need) => isInside(need.prefix, folder))),
    // A library's macros reach every compile, also one that does not use it, so its recipe chooses them.
    defines: node.dependency.library ? [] : flags.defines,
    // The C++ runtime is the toolchain's to choose.
    libs: flags.libs.filter((word) => /^-l(?!stdc\+\+|c\+\+)/.test(word) && !isBuilt(word.replace(/^-l:?|\.a$/g, ""))),
  };
}
