import { basename, dirname, isAbsolute, join, posix, resolve } from "node:path";
import { objectFormatOf } from "../binary/formats.ts";
// biome-ignore lint/plugin/witness: the witness takes the stamp of each file before it is read.
import { tryReadBinary } from "../binary/read.ts";
import type { Project } from "../project/model.ts";
import type { Context } from "../system/context.ts";
import { isInside } from "../system/files.ts";
import type { Witness } from "../system/witness.ts";
import type { Target } from "../target/model.ts";
import { isLibraryPath, libraryWord, searchFolders } from "../toolchain/link-inputs.ts";
import { addUp } from "./library-usage.ts";
import { isProgram, type LinkedProduct } from "./products.ts";

/** What a linker is given for a shared library. */
const SHARED_FORM = /\.(?:dll\.a|so(?:\.\d+)*)$/;

/** On Windows the static form often has a name of its own: zlib's are `zlibstatic`, and `zlibstaticd` for Debug. */
function staticNamesOf(shared: string): string[] {
  const stem = shared.replace(SHARED_FORM, "");
  const marked = ["static", "_static", "-static"].flatMap((mark) => [stem + mark, stem.replace(/d$/, `${mark}d`)]);
  return [stem, ...marked].map((name) => `${name}.a`);
}

/** The shared library that a link's word stands for, unless the linker would come upon a static one first. */
function sharedFormOf(
  word: string,
  folders: readonly string[],
  suffix: string,
  exists: (path: string) => boolean,
): string | undefined {
  const name = /^-l(.+)/.exec(word)?.[1];
  const names = name?.startsWith(":") ? [name.slice(1)] : [`lib${name}${suffix}`, `lib${name}.a`];
  const places = name ? folders.flatMap((folder) => names.map((one) => posix.join(folder, one))) : [word];
  const found = name || (isLibraryPath(word) && SHARED_FORM.test(word)) ? places.find(exists) : undefined;
  return found !== undefined && SHARED_FORM.test(found) ? found : undefined;
}

/** The files beside an ELF library that the loader may ask for: itself by the name inside it, and what it needs. */
function loadedWith(library: string, root: string, witness: Witness): string[] {
  const folder = dirname(library);
  const libraries = witness.list(resolve(root, folder)).filter(({ name }) => /\.so(?:\.\d+)*$/.test(name));
  const namedIn = (file: string): string[] => {
    const content = witness.read(resolve(root, file));
    return libraries.flatMap(({ name }) => (content?.includes(`\0${name}\0`) ? posix.join(folder, name) : []));
  };
  const stem = basename(library).replace(SHARED_FORM, ".so");
  const files = new Set(namedIn(library));
  if (![...files].some((file) => basename(file).startsWith(stem))) files.add(library);
  for (const file of files) for (const needed of namedIn(file)) files.add(needed);
  return [...files];
}

/** A file under `copy` may be anything, or may not have been generated yet. */
function neededBy(file: string, witness: Witness): string[] {
  if (!/\.(?:dll|so(?:\.\d+)*)$/i.test(file) || !witness.stat(file)?.isFile()) return [];
  return tryReadBinary(file)?.needed ?? [];
}

/** Whether the project has arranged for the program to find this shared library, and so wants that form. */
function isWantedShared(file: string, product: LinkedProduct, root: string, witness: Witness): boolean {
  const { external, settings, reach } = product;
  if (external.files.some((one) => resolve(root, one) === resolve(root, file))) return true;
  if (file.endsWith(".dll.a")) {
    const dlls = external.copies.map(([name]) => basename(name)).filter((name) => /\.dll$/i.test(name));
    return dlls.some((name) => witness.read(resolve(root, file))?.includes(`${name}\0`));
  }
  const isDynamic = settings.exportSymbols || [product, ...reach].some(({ kind }) => kind === "shared");
  return isDynamic && settings.ldflags.some((flag) => flag.includes("-rpath"));
}

/** Gives a product the static form of each library that its flags name. Returns those that have none. */
function preferStatic(product: LinkedProduct, project: Project, suffix: string, witness: Witness): string[] {
  const { root, buildDir } = project;
  const parts = [product.settings, ...product.reach.map(({ passesOn }) => passesOn), product.external];
  const ldflags = parts.flatMap((part) => part.ldflags);
  const libs = parts.flatMap((part) => part.libs.map(libraryWord));
  // What the build itself writes is not there the first time. pkg-config names the dependencies by absolute paths.
  const isBuilt = (path: string): boolean => !isAbsolute(path) && isInside(resolve(root, buildDir), join(root, path));
  const exists = (path: string): boolean => !isBuilt(path) && witness.exists(resolve(root, path));
  const folders = searchFolders([...ldflags, ...libs]);
  const staticForms = new Map<string, string>();
  const sharedOnly: string[] = [];
  for (const word of new Set([...ldflags, ...libs])) {
    const shared = sharedFormOf(word, folders, suffix, exists);
    if (shared === undefined || isWantedShared(shared, product, root, witness)) continue;
    const archive = staticNamesOf(shared).find(exists);
    if (archive) staticForms.set(word, archive);
    else sharedOnly.push(shared);
  }
  product.staticForms = staticForms;
  return sharedOnly;
}

/**
 * Looks at the libraries that the products take from elsewhere, once the dependencies are built. A static target gets
 * their static forms. A program that needs a shared one is linked dynamically, and the user is told.
 */
export function choosePrebuiltForms(
  products: readonly LinkedProduct[],
  project: Project,
  target: Target,
  { witness, emit }: Context,
): void {
  const { root } = project;
  const suffix = target.linkage === "static" ? objectFormatOf(target).sharedLinkSuffix : undefined;
  for (const product of products.filter(({ kind }) => isProgram(kind) || kind === "shared")) {
    const sharedOnly = suffix ? preferStatic(product, project, suffix, witness) : [];
    // An import library does not say where its DLL is, so that one is left to `copy`.
    const taken = new Set(product.external.shared.map((file) => basename(file)));
    const shared = sharedOnly
      .flatMap((file) => (file.endsWith(".dll.a") ? [] : loadedWith(file, root, witness)))
      .filter((file) => !taken.has(basename(file)));
    const external = addUp([product.external, { shared }]);
    const loaded = [...external.shared, ...external.copies.map(([, file]) => file)];
    Object.assign(product, { external, loads: loaded.flatMap((file) => neededBy(resolve(root, file), witness)) });
    const [cause] = [...sharedOnly, ...external.files.filter((file) => SHARED_FORM.test(file))];
    if (!suffix || cause === undefined || !isProgram(product.kind)) continue;
    const message = `${target.name}: ${product.name} is linked dynamically, since it uses the shared library ${basename(cause)}`;
    emit({ type: "notice", level: "note", message });
  }
}
