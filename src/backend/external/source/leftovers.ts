// Finds what an in-source build left behind, from the files alone. make/leftovers.ts also asks make.

import * as fs from "node:fs";
import { join, posix } from "node:path";
import { languageOf } from "../../../project/languages/sources.ts";
import { queryGit } from "../../../system/spawn.ts";
import { readEdges } from "../ninja/files.ts";
import { isCode, isCompiled, isMakefileVariant, readLatin1, stemOf } from "./file-kinds.ts";

/** Of no use in any other folder, even where somebody has committed them. */
const ALWAYS_LEFTOVER =
  /\.(?:lo|la|gch|trs|gcda|gcno)$|(?:^|\/)(?:config\.(?:status|cache|log)|CMakeCache\.txt|\.dirstamp)$/;
const CMAKE_OUTPUT =
  /(?:^|\/)(?:CMakeFiles\/|(?:cmake_install\.cmake|CTestTestfile\.cmake|build\.ninja|\.ninja_(?:deps|log))$)/;
/** Where projects keep the binaries that they ship. */
const SHIPPING_FOLDER =
  /(?:^|\/)(?:\w*[-_]?data|fixtures?|samples?|inputs?|corpus|resources|assets|vendor|third[-_]?party|prebuilt|external)\//i;
const LIBRARY = /\.(?:a|lib|dll|dylib|so(?:\.\d+)*)$/;
const SOURCE_NAME = /(?<=[\0/])[\w.+-]{1,100}\.(?:c|cc|cpp|cxx)(?=\0)/g;

/** The files that Autoconf's `config.status` writes. Each word is `output` or `output:input`. */
function madeByConfigure(status: string): string[] {
  const lists = [...status.matchAll(/^config_(?:files|headers|links)="(.*)"$/gm)];
  const words = lists.flatMap(([, list = ""]) => list.split(" ").filter(Boolean));
  const outputs = words.map((word) => word.split(":")).filter(([output, input]) => output !== input);
  const stamps = outputs.flatMap(([output = ""]) => [1, 2, 3].map((n) => `${posix.dirname(output)}/stamp-h${n}`));
  const libtool = /^config_commands=.*\blibtool\b/m.test(status) ? ["libtool"] : [];
  return [...outputs.map(([output = ""]) => output), ...stamps, ...libtool];
}

/** The outputs that CMake's Makefiles or Ninja files list, and the code that lies beside its template. */
function madeByCmake(folder: string, paths: readonly string[]): string[] {
  const read = (path: string): string => readLatin1(join(folder, path));
  const quoted = (text = ""): string[] => [...text.matchAll(/"([^"]+)"/g)].map(([, path = ""]) => path);
  const configured = quoted(/CMAKE_MAKEFILE_PRODUCTS([^)]*)/.exec(read("CMakeFiles/Makefile.cmake"))?.[1]);
  const cleaned = paths
    .filter((path) => path.endsWith(".dir/cmake_clean.cmake"))
    .flatMap((path) => quoted(read(path)).map((one) => posix.join(path, "../../..", one)));
  const edges = readEdges(folder, String.raw`CUSTOM_COMMAND|\w+_LINKER`);
  const templated = paths.flatMap((path) => /^(.+?)\.(?:cmake\.?in|in|(?<=\.h\.)cmake)$/.exec(path)?.[1] ?? []);
  return [...configured, ...cleaned, ...edges.flatMap(({ outputs }) => outputs), ...templated.filter(isCode)];
}

/** The files that a `configure` or CMake run in the source wrote. */
function configuredIn(root: string, paths: readonly string[]): Set<string> {
  const written = paths.flatMap((path) => {
    const [, folder = "", name] = /^(.*\/)?(config\.status|CMakeCache\.txt)$/.exec(path) ?? [];
    if (name === undefined) return [];
    const below = paths.filter((one) => one.startsWith(folder)).map((one) => one.slice(folder.length));
    const outputs =
      name === "config.status"
        ? madeByConfigure(readLatin1(join(root, path)))
        : [...madeByCmake(join(root, folder), below), ...below.filter((one) => CMAKE_OUTPUT.test(one))];
    return outputs.map((output) => posix.join(folder, output));
  });
  return new Set(written);
}

/**
 * The files below `root` that git tracks: the project's own word on what it ships. Nothing where there is no git, or
 * where the folder only happens to lie in another repository.
 */
export function trackedFiles(root: string): ReadonlySet<string> | undefined {
  const listing = queryGit(["-c", "core.fsmonitor=false", "ls-files", "-z", "--recurse-submodules"], root);
  return listing ? new Set(listing.split("\0")) : undefined;
}

export interface LeftoverRules {
  /** What an in-source `configure` or CMake run wrote is part of the project, as a Makefile may be. */
  keepsConfigured?: boolean;
  /** More leftovers: headers in the source that would be included in place of those that the build generates. */
  shadowingHeaders?(root: string, files: readonly string[]): string[];
}

/** Which of `paths` a build in the source left there. A file that git tracks is the project's own. */
export function leftoversAmong(root: string, paths: readonly string[], rules: LeftoverRules): string[] {
  const files = paths.filter((path) => !path.endsWith("/"));
  const configured = rules.keepsConfigured ? new Set<string>() : configuredIn(root, files);
  const sources = new Set(files.filter(languageOf).map((path) => posix.basename(path)));
  const objects = new Set(files.filter((path) => /\.(?:l?o|obj)$/.test(path)).map(stemOf));
  const makeFolders = new Set(files.filter(isMakefileVariant).map(posix.dirname));
  /** A binary's symbol table names the sources that it was compiled from, and an archive its members. */
  const sourceNamesIn = (file: string): string[] => readLatin1(file).match(SOURCE_NAME) ?? [];

  const isSuspect = (path: string): boolean => {
    const file = join(root, path);
    if (configured.has(path)) return true;
    if (/\.(?:d|dep)$/.test(path))
      return /^[^\n:]*\.(?:l?o|obj)\b[^\n:]*:|^[^\n:]+:[\s\\]+\S+\.c/.test(readLatin1(file, 999));
    if (SHIPPING_FOLDER.test(path) || languageOf(path)) return false;
    if (path.endsWith(".o")) return true;
    if (path.endsWith(".obj")) return isCompiled(file);
    if (LIBRARY.test(path)) return objects.size > 0 && sourceNamesIn(file).some((name) => objects.has(stemOf(name)));
    const isExecutable = ((fs.lstatSync(file, { throwIfNoEntry: false })?.mode ?? 0) & 0o111) !== 0;
    if (!isExecutable || !isCompiled(file)) return false;
    const isBare = !posix.basename(path).includes(".") && makeFolders.has(posix.dirname(path));
    return isBare || sourceNamesIn(file).some((name) => sources.has(name));
  };
  const suspects = files.filter((path) => !ALWAYS_LEFTOVER.test(path) && isSuspect(path));
  const shadowing = rules.shadowingHeaders?.(root, files) ?? [];
  const tracked = suspects.length + shadowing.length > 0 ? trackedFiles(root) : undefined;
  // With neither git nor a sign of a build, such a header may be a release's own.
  if (tracked || suspects.length > 0) suspects.push(...shadowing.filter((path) => !configured.has(path)));
  return [...files.filter((path) => ALWAYS_LEFTOVER.test(path)), ...suspects.filter((path) => !tracked?.has(path))];
}

/** For a note: the first few, and how many more there are. */
export function abbreviatedList(paths: readonly string[]): string {
  return paths.slice(0, 3).join(", ") + (paths.length > 3 ? ` and ${paths.length - 3} more` : "");
}
