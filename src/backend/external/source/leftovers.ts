// What a build in the source left behind, as far as the files themselves show it. make-leftovers.ts asks make too.
import * as fs from "node:fs";
import { join, posix } from "node:path";
import type { AdapterKind } from "../../../project/build-systems.ts";
import { isHeader, languageOf } from "../../../project/languages/sources.ts";
import { isMissing, isUnreachable } from "../../../system/files.ts";
import { isBuildFile } from "../../cmake/source-writes.ts";
import { trackedFiles } from "./tracked-files.ts";

/** Of no use in any other folder, even where somebody has committed them. */
const ALWAYS_LEFTOVER =
  /\.(?:lo|la|gch|trs|gcda|gcno)$|(?:^|\/)(?:config\.(?:status|cache|log)|CMakeCache\.txt|\.dirstamp)$/;
const CMAKE_OUTPUT =
  /(?:^|\/)(?:CMakeFiles\/|(?:cmake_install\.cmake|CTestTestfile\.cmake|build\.ninja|\.ninja_(?:deps|log))$)/;
/** Where projects keep the binaries that they ship. */
const SHIPPING_FOLDER = /(?:^|\/)(?:\w*[-_]?data|fixtures?|samples?|vendor|third[-_]?party|prebuilt|external)\//i;
const LIBRARY = /\.(?:a|lib|dll|dylib|so(?:\.\d+)*)$/;
/** ELF, archives, wasm, Mach-O, LLVM bitcode and PE. */
const MAGIC = /^(?:7f454c46|213c(?:61726368|7468696e)|0061736d|c[ef]faedfe|cafebabe|4243c0de|4d5a(?:9000|7800))/;
const TEMPLATE = /(?<=\.h(?:pp)?)\.(?:in|cmake|cmake\.?in|meson)$/;
const SOURCE_NAME = /(?<=[\0/])[\w.+-]{1,100}\.(?:c|cc|cpp|cxx)(?=\0)/g;

/** The first bytes of a file, following links. Empty for anything else. */
function startOf(file: string, length: number): Buffer {
  try {
    const stats = fs.statSync(file);
    if (!stats.isFile()) return Buffer.alloc(0);
    const [bytes, descriptor] = [Buffer.alloc(Math.min(length, stats.size)), fs.openSync(file, "r")];
    fs.readSync(descriptor, bytes);
    fs.closeSync(descriptor);
    return bytes;
  } catch (error) {
    if (isMissing(error) || isUnreachable(error)) return Buffer.alloc(0);
    throw error;
  }
}

export function readLatin1(file: string, length = 64 << 20): string {
  return startOf(file, length).toString("latin1");
}

/** A program, library or object, whatever its name. */
export function isCompiled(file: string): boolean {
  const start = startOf(file, 8).toString("hex");
  // A COFF object starts with its machine, and shares its suffix with 3D models.
  return MAGIC.test(start) || (/\.o(?:bj)?$/.test(file) && /^(?:6486|64aa|4c01)/.test(start));
}

/** A source or header. */
export function isCode(path: string): boolean {
  return isHeader(path) || languageOf(path) !== undefined;
}

/** The name without its folder and suffixes. */
export function stemOf(path: string): string {
  return posix.basename(path).replace(/(?<=.)\..*/, "");
}

/** What Autoconf's `config.status` lists as its work. Each word is `output` or `output:input`. */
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
  const edges = [...read("build.ninja").matchAll(/^build ([^:|]+)[^:]*: (?:CUSTOM_COMMAND|\w+_LINKER)/gm)];
  const templated = paths.flatMap((path) => /^(.+?)\.(?:cmake\.?in|in|(?<=\.h\.)cmake)$/.exec(path)?.[1] ?? []);
  return [
    ...configured,
    ...cleaned,
    ...edges.flatMap(([, outputs = ""]) => outputs.trim().split(" ")),
    ...templated.filter(isCode),
  ];
}

/** The files that a `configure` or CMake run in the source wrote. */
function configuredIn(root: string, paths: readonly string[]): Set<string> {
  const made = paths.flatMap((path) => {
    const [, folder = "", name] = /^(.*\/)?(config\.status|CMakeCache\.txt)$/.exec(path) ?? [];
    if (name === undefined) return [];
    const below = paths.filter((one) => one.startsWith(folder)).map((one) => one.slice(folder.length));
    const outputs =
      name === "config.status"
        ? madeByConfigure(readLatin1(join(root, path)))
        : [...madeByCmake(join(root, folder), below), ...below.filter((one) => CMAKE_OUTPUT.test(one))];
    return outputs.map((output) => posix.join(folder, output));
  });
  return new Set(made);
}

/** The headers that lie beside the template from which CMake or Meson makes its own, in the build folder. */
export function shadowingHeaders(root: string, paths: readonly string[]): string[] {
  const present = new Set(paths);
  const templates = paths.filter((path) => TEMPLATE.test(path) && present.has(path.replace(TEMPLATE, "")));
  if (templates.length === 0) return [];
  const code = paths.filter(isBuildFile).map((path) => readLatin1(join(root, path)));
  const calls = code.join("\n").match(/configure_file\s*\([^)]*/gi) ?? [];
  const toBuildFolder = calls.filter((call) => !/\(\s*\S+\s+\S*(?:SOURCE|LIST)_DIR/.test(call));
  return templates
    .filter((path) => toBuildFolder.some((call) => call.includes(posix.basename(path))))
    .map((path) => path.replace(TEMPLATE, ""));
}

/** Which of `paths` a build in the source left there. A file that git tracks is the project's own. */
export function leftoversAmong(root: string, paths: readonly string[], kind: AdapterKind): string[] {
  const files = paths.filter((path) => !path.endsWith("/"));
  // A Makefile that is driven as it is may itself be the work of configure.
  const configured = kind === "make" ? new Set<string>() : configuredIn(root, files);
  const sources = new Set(files.filter(languageOf).map((path) => posix.basename(path)));
  const objects = new Set(files.filter((path) => /\.(?:l?o|obj)$/.test(path)).map(stemOf));
  const makeFolders = new Set(files.filter((path) => /(?:^|\/)(?:GNUm|[Mm])akefile/.test(path)).map(posix.dirname));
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
  const hiding = kind === "cmake" || kind === "meson" ? shadowingHeaders(root, files) : [];
  const tracked = suspects.length + hiding.length > 0 ? trackedFiles(root) : undefined;
  // With neither git nor a sign of a build, such a header may be a release's own.
  if (tracked || suspects.length > 0) suspects.push(...hiding.filter((path) => !configured.has(path)));
  return [...files.filter((path) => ALWAYS_LEFTOVER.test(path)), ...suspects.filter((path) => !tracked?.has(path))];
}

/** For a note: the first few, and how many more there are. */
export function abbreviatedList(paths: readonly string[]): string {
  return paths.slice(0, 3).join(", ") + (paths.length > 3 ? ` and ${paths.length - 3} more` : "");
}
