// biome-ignore-all lint/plugin/witness: each place that a library could be in becomes an input of the link.

import { existsSync } from "node:fs";
import { delimiter, join, posix, resolve } from "node:path";
import { objectFormatOf } from "../binary/formats.ts";
import { namesIn } from "../system/files.ts";
import type { Target } from "../target/model.ts";
import { isFile, isWritten } from "./flag-inputs.ts";
import type { LinkJob, Toolchain } from "./model.ts";

/** A file that marks a folder whose libraries are wanted in their shared form, on a static target too. */
export const KEEP_SHARED = ".crossway-shared";

export function isLibraryPath(lib: string): boolean {
  return !lib.startsWith("-") && (lib.includes("/") || /\.(?:a|o|obj|dylib|so(?:\.\d+)*)$/.test(lib));
}

/** An entry of `libs` as gcc takes it. */
export function libraryWord(lib: string): string {
  return isLibraryPath(lib) || lib.startsWith("-") ? lib : `-l${lib}`;
}

/** The name under which `folder` holds `name`, as Windows would match it. */
export function entryInAnyCase(folder: string, name: string): string | undefined {
  if (existsSync(join(folder, name))) return name;
  return namesIn(folder).find((entry) => entry.toLowerCase() === name.toLowerCase());
}

/** The words that reach the linker, with `-Wl,a,b` and `--option=value` taken apart. */
export function linkerWords(flags: readonly string[]): string[] {
  return flags.flatMap((flag) => (flag.startsWith("-Wl,") ? flag.split(",").slice(1) : flag));
}

export function searchFolders(flags: readonly string[]): string[] {
  const words = linkerWords(flags);
  return words.flatMap((word, index) =>
    words[index - 1] === "-L" ? word : (/^(?:-L|[-/]libpath:)(.+)/i.exec(word)?.[1] ?? []),
  );
}

function candidatesOf(name: string, folders: readonly string[], target: Target): string[] {
  const files = name.startsWith(":")
    ? [name.slice(1)]
    : objectFormatOf(target).libraryFiles.map((file) => file.replace("%", () => name));
  return folders.flatMap((folder) => files.map((file) => posix.join(folder, file)));
}

/** For each library or file that the user's flags name, the places where the linker may find it, in order. */
export function userLinkFiles(
  toolchain: Toolchain,
  { ldflags, libs }: LinkJob,
  lastFolders: readonly string[] = [],
): string[][] {
  const { target, root, libraryFolders, env } = toolchain;
  const words = linkerWords([...ldflags, ...libs.map(libraryWord)]);
  const folders = [
    // Only the host's own compiler is given LDFLAGS and LIBRARY_PATH.
    ...searchFolders(target.driver?.isHostOwn ? [...toolchain.ldflags, ...words] : words),
    ...(env.LIBRARY_PATH?.split(delimiter).filter(Boolean) ?? []),
    ...(target.sysroot ? libraryFolders : []),
    ...lastFolders,
  ];
  const asOnDisk = (path: string): string => {
    const folder = posix.dirname(path);
    const found =
      objectFormatOf(target).ignoresLibraryCase && entryInAnyCase(resolve(root, folder), posix.basename(path));
    return found ? posix.join(folder, found) : path;
  };
  return words.flatMap((word, at) => {
    if (isWritten(word, words[at - 1])) return [];
    if (/^-l(?!ibpath:)./i.test(word) && word[1] === "l")
      return [candidatesOf(word.slice(2).replace(/\.lib$/i, ""), folders, target).map(asOnDisk)];
    if (/^\w[^/:]*\.lib$/i.test(word)) return [[".", ...folders].map((folder) => posix.join(folder, word))];
    const path = word.replace(/^(?:--?[\w-]+=|[-/]\w+:|-T(?=.)|@)/, "");
    return /^[^-].*\.\w+$/.test(path) && isFile(resolve(root, path)) ? [[path]] : [];
  });
}

/** Windows code names its libraries in any case, and mingw's files are all in lower case. */
export function inKnownCase(
  name: string,
  { target, root, libraryFolders }: Toolchain,
  userFolders: readonly string[],
): string {
  if (!target.platform.ignoresCase) return name;
  const bare = name.replace(/\.lib$/i, "");
  const found = candidatesOf(bare, userFolders, target).filter((path) => existsSync(resolve(root, path)));
  // Under -static, which is there for the runtimes, the linker would pass over the user's import library.
  if (found[0] && found.every((path) => /\.dll(?:\.a)?$/.test(path))) return `:${posix.basename(found[0])}`;
  const lower = bare.toLowerCase();
  if (lower === bare || found.length > 0) return bare;
  return libraryFolders.some((folder) => existsSync(join(folder, `lib${lower}.a`))) ? lower : bare;
}
