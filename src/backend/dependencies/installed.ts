import { existsSync, mkdirSync, readFileSync, writeFileSync } from "node:fs";
import { basename, dirname, extname, join, relative, resolve } from "node:path";
import { versionOf } from "../../deps/declared.ts";
import { addUp, type LibraryUsage } from "../../plan/library-usage.ts";
import { FileTree } from "../../project/files/file-tree.ts";
import { isHeader } from "../../project/languages/sources.ts";
import { BuildError } from "../../system/errors.ts";
import { isInside, namesIn, removeTree, walk, withForwardSlashes, writeIfChanged } from "../../system/files.ts";
import { textOf } from "../../system/shell.ts";
import { statIfPresent } from "../../system/stamp.ts";
import { choicesHint } from "../../system/suggestions.ts";
import { Witness } from "../../system/witness.ts";
import type { DependencyJob } from "./model.ts";

/** One library, in the forms that it was installed in. */
interface InstalledLibrary {
  name: string;
  static?: string;
  /** What a linker is given for the shared form. */
  shared?: string;
}

const CXX_RUNTIME =
  /\0_?(?:_Z(?:n[wa]|d[la]Pv|N?K?St|T[VI]N10__cxxabiv1)|__gxx_personality|__cxa_(?:throw|guard|pure|begin))|@std@@|\?\?2@|__CxxFrameHandler/;

function isFile(path: string): boolean {
  return statIfPresent(path)?.isFile() ?? false;
}

function filesIn(folder: string): string[] {
  return namesIn(folder).map((name) => join(folder, name));
}

function isStatic(file: string): boolean {
  if (/\.dll\.a$|\.(?:so|dylib)$/.test(file)) return false;
  return !/\.lib$/i.test(file) || !readFileSync(file).includes("__IMPORT_DESCRIPTOR_");
}

/** `libz.a`, `libz.so`, `zlibstatic.lib` and `zlibd.lib` are forms of two names, not four. */
export function libraryNameOf(file: string): string | undefined {
  return /^(?:lib)?(.+?)\.(?:dll\.a|a|lib|so|dylib)$/.exec(basename(file))?.[1]?.replace(/(?<=.)[-_]?static/, "");
}

function librariesIn(folders: readonly string[]): InstalledLibrary[] {
  const found = new Map<string, InstalledLibrary>();
  for (const file of folders.flatMap(filesIn)) {
    const name = libraryNameOf(file);
    if (name === undefined || !isFile(file)) continue;
    const form = isStatic(file) ? "static" : "shared";
    found.set(name, { [form]: file, ...found.get(name), name });
  }
  return [...found.values()];
}

/** The files that the loader will ask for: by the name inside an ELF library, and any DLL that came with it. */
function loadedFiles(linked: readonly string[], folders: readonly string[]): string[] {
  return linked.flatMap((file) => {
    if (/\.(?:so|dylib)$/.test(file)) {
      const content = readFileSync(file);
      const stem = basename(file).replace(/\.\w+$/, "");
      const versions = filesIn(dirname(file)).filter(
        (one) => basename(one).startsWith(stem) && /\.so\.|\d\.(?:so|dylib)$/.test(one),
      );
      const named = versions.filter((one) => content.includes(`${basename(one)}\0`));
      return named.length > 0 ? named : [file];
    }
    const places = [dirname(file), join(dirname(file), "..", "bin"), ...folders];
    return places.flatMap(filesIn).filter((one) => /\.dll$/i.test(one));
  });
}

/** What to link of the libraries that lie below the roots: those that `link` names, else all in `lib`. */
export function librariesUnder(roots: readonly string[], { description, build }: DependencyJob): Partial<LibraryUsage> {
  const folders = roots.flatMap((root) => ["lib", "lib64"].map((name) => join(root, name)));
  const known = librariesIn(folders);
  const pick = (found: InstalledLibrary): string =>
    (description.kind === "shared" && build.target.sharedLibraries !== false ? found.shared : found.static) ??
    found.static ??
    found.shared ??
    "";
  const named = (name: string): string => {
    const file = roots.map((root) => resolve(root, name)).find((path) => extname(path) !== "" && isFile(path));
    const bare = name.replace(/^lib/, "").replace(/(?<=.)[-_]?static/, "");
    // CMake projects often mark a Debug build's libraries with a "d".
    const found = [name, bare, `${bare}d`, `${bare}-d`]
      .map((one) => known.find((each) => each.name === one))
      .find(Boolean);
    if (file ?? found) return file ?? pick(found as InstalledLibrary);
    const names = known.map((one) => one.name);
    throw new BuildError(`it has no library "${name}" to link`, { hint: choicesHint(name, names) });
  };
  const files = description.link?.map(named) ?? known.map(pick);
  const archives = files.filter(isStatic);
  const sharedForms = files.filter((file) => !archives.includes(file));
  return {
    // The link order of the archives is unknown and GNU ld reads each only once, so they are listed twice.
    files: description.link || archives.length < 2 ? files : [...files, ...archives],
    shared: loadedFiles(sharedForms, folders),
    hasCxx: archives.some((file) => CXX_RUNTIME.test(readFileSync(file, "latin1"))),
  };
}

/** What `copy` names, in the install prefix or else in the source. A folder keeps its name and its layout. */
export function copiesOf({ description, node, build }: DependencyJob, prefix: string): [string, string][] {
  const trees = [new FileTree(prefix, new Witness({})), new FileTree(node.folder, build.context.witness)];
  return (description.copy ?? []).flatMap((pattern) => {
    const tree = trees.find((one) => one.expand(pattern).length > 0);
    if (!tree) {
      throw new BuildError(`nothing matches "${pattern}" under "copy"`, {
        hint: `It is looked for in ${prefix} and then in ${node.folder}. Use "when" for a file that only some targets have.`,
      });
    }
    const nameOf = (file: string): string =>
      tree.kindOf(pattern) === "folder" ? relative(dirname(pattern), file) : basename(file);
    return tree
      .expand(pattern)
      .map((file): [string, string] => [withForwardSlashes(nameOf(file)), resolve(tree.root, file)]);
  });
}

/**
 * Copies the headers of `folders` to the install prefix, for build tools that search only there. Unchanged files are
 * not rewritten.
 */
export function installHeaders(folders: readonly string[], { node, build }: DependencyJob, prefix: string): void {
  const { witness } = build.context;
  const tree = new FileTree(node.folder, witness);
  const headers = new Map<string, string>();
  for (const folder of folders.filter((one) => isInside(node.folder, one)).reverse()) {
    const isWanted = (file: string): boolean => isHeader(file) || (folder !== node.folder && extname(file) === "");
    // A library's private headers often lie beside its public ones.
    const isPublic = (file: string): boolean =>
      node.dependency.library?.names.headers.some((one) =>
        `${withForwardSlashes(relative(folder, file))}/`.startsWith(one.replace(/\/?$/, "/")),
      ) ?? true;
    for (const file of tree.filesUnder(folder).filter((one) => isWanted(one) && isPublic(one)))
      headers.set(join(prefix, "include", relative(folder, file)), file);
  }
  mkdirSync(join(prefix, "include"), { recursive: true });
  for (const [path] of [...walk(join(prefix, "include"))]) {
    if (!headers.has(join(prefix, "include", path))) removeTree(join(prefix, "include", path));
  }
  for (const [place, file] of headers) {
    const content = (node.isImmutable ? readFileSync(file) : witness.read(file)) ?? Buffer.alloc(0);
    if (isFile(place) && content.equals(readFileSync(place))) continue;
    mkdirSync(dirname(place), { recursive: true });
    writeFileSync(place, content);
  }
}

export function modulesIn(prefix: string): string[] {
  const files = ["lib", "share"].flatMap((folder) => namesIn(join(prefix, folder, "pkgconfig")));
  return files.filter((name) => name.endsWith(".pc")).map((name) => name.slice(0, -".pc".length));
}

/** Describes the dependency to pkg-config under its own name, unless its build has done so. */
export function writeModule(
  usage: LibraryUsage,
  { node, needs }: DependencyJob,
  prefix: string,
  mayReplace: boolean,
): void {
  if (!mayReplace && modulesIn(prefix).includes(node.name)) return;
  const all = addUp([usage, ...needs.map((need) => need.usage).reverse()]);
  const words = (list: string[]): string => list.map((word) => word.replace(/[\s"'\\#]/g, "\\$&")).join(" ");
  const asFlag = (lib: string): string => (/^-|[\\/]/.test(lib) ? lib : `-l${lib}`);
  const linking = (file: string): string[] => {
    const name = /^lib(.+?)\.(?:dll\.a|a|so|dylib)$/.exec(basename(file))?.[1];
    return name === undefined ? [file] : [`-L${dirname(file)}`, `-l${name}`];
  };
  const lines = [
    `Name: ${node.name}`,
    "Description: built by Crossway",
    `Version: ${versionOf(node) ?? 0}`,
    `Cflags: ${words([...all.include.filter(existsSync).map((one) => `-I${one}`), ...all.defines.map((one) => `-D${one}`), ...all.cflags])}`,
    `Libs: ${words([...all.files.flatMap(linking), ...all.ldflags, ...all.libs.map(asFlag)])}`,
  ];
  writeIfChanged(join(prefix, "lib", "pkgconfig", `${node.name}.pc`), textOf(lines));
}
