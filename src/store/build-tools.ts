// Fetches tools for the build machine, and tells where their programs are.

import { existsSync, readSync } from "node:fs";
import { basename, delimiter, join } from "node:path";
import { DEBIAN_TOOL_PREFIX } from "../project/libraries/build-tools.ts";
import { cachePath } from "../system/cache-folders.ts";
import { namesIn, readTextIfPresent, withOpenFile, writeIfChanged } from "../system/files.ts";
import { sha256 } from "../system/hash.ts";
import { allFinished } from "../system/pool.ts";
import { exported, quote, script, words } from "../system/shell.ts";
import { statIfPresent } from "../system/stamp.ts";
import type { Package } from "./receipt.ts";
import { hostVariables } from "./recipes.ts";
import type { Store } from "./store.ts";

/** All paths are absolute, and change with the tools' versions. */
export interface BuildTools {
  /** Folders for the start of the PATH. */
  first: string[];
  /** Folders for its end, with the programs of the packages that the tools depend on. */
  last: string[];
  /** Folders of headers that generated code includes. */
  include: string[];
  /** Folders of pkg-config modules that describe the tools and their data. */
  modules: string[];
  /** The configure script that writes a `libtool`. */
  libtool?: string | undefined;
}

export const NO_BUILD_TOOLS: BuildTools = { first: [], last: [], include: [], modules: [] };

const PROGRAM_FOLDERS = ["usr/games", "usr/sbin", "usr/bin"];

/** A script's `#!` line names this machine's interpreter, which would not find the package's modules. */
function interpreterOf(file: string, root: string): string[] {
  const start = Buffer.alloc(256);
  withOpenFile(file, "r", (descriptor) => readSync(descriptor, start));
  const [, program, argument] = /^#!\s*(?:\S*\/env +)?(\S+)[ \t]*(.*)/.exec(start.toString("latin1")) ?? [];
  const own = program && join(root, "usr/bin", basename(program));
  return own && program !== "/bin/sh" && existsSync(own) ? [own, ...(argument ? [argument.trim()] : [])] : [];
}

function variablesFor({ root }: Package, store: Store): Record<string, string | null> {
  const lib = join(root, hostVariables(store.context.host)["host.lib"] ?? "");
  const share = join(root, "usr/share");
  const versions = (folder: string): string[] => namesIn(folder).map((name) => join(folder, name));
  const perl = [...[`${lib}/perl5`, `${lib}/perl`, `${share}/perl`].flatMap(versions), `${share}/perl5`];
  return {
    GCONV_PATH: join(lib, "gconv"),
    XDG_DATA_DIRS: `${share}:/usr/local/share:/usr/share`,
    ...(existsSync(`${root}/usr/bin/perl`) && { PERL5LIB: [...perl, `${lib}/perl-base`].join(":"), PERL_BADLANG: "0" }),
    // A package never changes once it is installed.
    ...(existsSync(`${root}/usr/bin/python3`) && { PYTHONDONTWRITEBYTECODE: "1", PYTHONHOME: null }),
  };
}

/** Scripts that start the programs of any Debian package. They hold its path, and so lie outside it. */
function startersOf(found: Package, store: Store): Partial<BuildTools> {
  const { root, name } = found;
  const folder = cachePath(store.context.cache, "environments", `${name}-${sha256(root).slice(0, 12)}`);
  const [own, others] = [join(folder, "bin"), join(folder, "dependencies")];
  const setUp = [...exported(variablesFor(found, store)), `PATH=${quote(`${own}:${others}`)}:$PATH`];
  for (const place of PROGRAM_FOLDERS) {
    const owned = namesIn(join(root, "own", place));
    for (const program of namesIn(join(root, place))) {
      const file = join(root, place, program);
      const isOwn = owned.includes(program);
      // The package's patchelf is there to bind the others, and is not bound itself.
      if (!statIfPresent(file)?.isFile() || program === "patchelf") continue;
      const start = `exec ${words([...interpreterOf(file, root), file])} "$@"`;
      writeIfChanged(join(isOwn ? own : others, program), script([...setUp, start]), 0o755);
    }
  }
  const [described, modules] = [join(root, "usr/share/pkgconfig"), join(folder, "pkgconfig")];
  for (const module of namesIn(described)) {
    const text = readTextIfPresent(join(described, module)) ?? "";
    writeIfChanged(
      join(modules, module),
      text.replace(/(?<=^\w+=)(?=\/usr\b)/gm, () => root),
    );
  }
  return { first: [own], last: [others], modules: existsSync(modules) ? [modules] : [] };
}

function offerOf(found: Package, store: Store): Partial<BuildTools> {
  if (found.name.startsWith(DEBIAN_TOOL_PREFIX)) return startersOf(found, store);
  const paths = (key: string): string[] =>
    [found.receipt.provides[key] ?? []].flat().map((one) => join(found.root, one));
  return { first: paths("bin"), include: paths("include"), libtool: paths("libtool")[0] };
}

export function joinBuildTools(...all: readonly (Partial<BuildTools> | undefined)[]): BuildTools {
  const sum = (key: "first" | "last" | "include" | "modules"): string[] => [
    ...new Set(all.flatMap((one) => one?.[key] ?? [])),
  ];
  const libtool = all.find((one) => one?.libtool)?.libtool;
  return { first: sum("first"), last: sum("last"), include: sum("include"), modules: sum("modules"), libtool };
}

/** `names` are packages of the store. A host for which there is no download has to have the programs itself. */
export async function fetchBuildTools(names: readonly string[], store: Store): Promise<BuildTools> {
  const offered = names.filter((name) => store.recipes.get(name).route || store.installed(name));
  const found = await allFinished(offered.map((name) => store.ensure(name)));
  return joinBuildTools(...found.map((one) => offerOf(one, store)));
}

/** The PATH with the tools' folders around it. Nothing, where there are none. */
export function pathWith({ first, last }: BuildTools, env: { PATH?: string | null | undefined }): { PATH?: string } {
  return first.length + last.length > 0
    ? { PATH: [...first, env.PATH ?? "/usr/bin:/bin", ...last].join(delimiter) }
    : {};
}
