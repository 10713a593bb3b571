// Which of this machine's files a program needs on the other one.

import { readdirSync, realpathSync } from "node:fs";
import { basename, dirname, join, resolve } from "node:path";
import { tryReadBinary } from "../../binary/read.ts";
import { isLeftOut } from "../../project/files/folder-walker.ts";
import { ignoringSystemErrors } from "../../system/errors.ts";
import { isInside } from "../../system/files.ts";
import { queryGit } from "../../system/spawn.ts";
import { statIfPresent } from "../../system/stamp.ts";
import type { RemoteSettings } from "./settings.ts";

/** In a build folder: what only the build reads. libtool keeps the real programs in `.libs`. */
const BUILD_ONLY =
  /^(?:\.(?!libs$)|CMakeFiles$|Testing$|meson-(?:private|logs|info)$)|\.(?:l?o|obj|d|a|dwo|pch|pcm|ninja)$/;
const CROSSWAYS_OWN = ["toolchain", "logs"];

/** Lists of paths pass through `find` and `tar -T`, which cannot carry these characters. */
export function isListable(path: string): boolean {
  return !/[\n\r\\]/.test(path);
}

const statOf = (path: string): ReturnType<typeof statIfPresent> => ignoringSystemErrors(() => statIfPresent(path));

/** Follows links, except those that lead back up. */
function* entriesBelow(folder: string, isSkipped: (path: string) => boolean, above: string[] = []): Generator<string> {
  const real = ignoringSystemErrors(() => realpathSync(folder));
  if (real === undefined || above.some((one) => isInside(real, one))) return;
  yield folder;
  for (const entry of ignoringSystemErrors(() => readdirSync(folder, { withFileTypes: true })) ?? []) {
    const path = join(folder, entry.name);
    const type = isSkipped(path) ? undefined : entry.isSymbolicLink() ? statOf(path) : entry;
    if (type?.isFile()) yield path;
    else if (type?.isDirectory()) yield* entriesBelow(path, isSkipped, [...above, real]);
  }
}

/** Hidden and ignored files stay, since that is where people keep their secrets and other tools' builds. */
function projectFiles(root: string, buildFolder: string): string[] {
  const listed = queryGit(["ls-files", "-z", "--others", "--ignored", "--exclude-standard", "--directory"], root);
  const ignored = new Set(listed?.split("\0").flatMap((path) => (path ? resolve(root, path) : [])));
  // A project that is itself ignored, as in a home folder under git, has no say in what is.
  if (ignored.has(root)) ignored.clear();
  const isSkipped = (path: string): boolean =>
    isLeftOut(basename(path)) ||
    ignored.has(path) ||
    isInside(path, buildFolder) ||
    statOf(join(path, "CMakeCache.txt")) !== undefined;
  return [...entriesBelow(root, isSkipped)];
}

/** The folders whose paths stand for their copies. */
export function copiedFolders({ root, buildFolder }: RemoteSettings): string[] {
  return root === undefined ? [buildFolder] : [root, buildFolder];
}

export function isCopied(path: string, settings: RemoteSettings): boolean {
  return copiedFolders(settings).some((folder) => isInside(folder, path));
}

/** The files and folders of the project and its build, and any other file there that an argument names. */
export function dataFiles(settings: RemoteSettings, args: readonly string[] = [], cwd = "/"): string[] {
  const { root, buildFolder } = settings;
  const own = CROSSWAYS_OWN.map((name) => join(buildFolder, name));
  const named = args
    .flatMap((word) => [word, word.slice(word.indexOf("=") + 1)])
    .map((word) => resolve(cwd, word))
    .filter((path) => isCopied(path, settings) && statOf(path)?.isFile());
  return [
    ...(root === undefined ? [] : projectFiles(root, buildFolder)),
    ...entriesBelow(buildFolder, (path) => BUILD_ONLY.test(basename(path)) || own.includes(path)),
    ...named,
  ];
}

/** The shared libraries that a program loads, and those that these load, without the other machine's own. */
export function sharedLibraries(program: string, settings: RemoteSettings, firstFolders: readonly string[]): string[] {
  const isBase = new RegExp(`^(?:${settings.baseLibraries})$`);
  const searched = new Set(firstFolders);
  const files = new Set([program]);
  const { machine } = tryReadBinary(program) ?? {};
  for (const file of files) {
    const { needed = [], searchPath = [] } = tryReadBinary(file) ?? {};
    for (const entry of searchPath)
      searched.add(resolve(entry.replace(/\$\{?ORIGIN\}?|@loader_path/g, () => dirname(file))));
    for (const name of needed.filter((one) => !isBase.test(one))) {
      const found = [...searched, ...settings.libraryFolders]
        .map((folder) => join(folder, basename(name)))
        .find((path) => tryReadBinary(path)?.machine === machine);
      if (found && !(settings.ownSysroot && isInside(settings.ownSysroot, found))) files.add(found);
    }
  }
  return [...files].slice(1);
}
