// biome-ignore-all lint/plugin/witness: these checks run inside an action, whose inputs the engine tracks.
import { existsSync } from "node:fs";
import { basename, dirname, join, resolve } from "node:path";
import { objectFormatOf } from "../binary/formats.ts";
import type { Binary } from "../binary/model.ts";
import { readBinary } from "../binary/read.ts";
import { BuildError } from "../system/errors.ts";
import { statIfPresent } from "../system/stamp.ts";
import type { Target } from "../target/model.ts";
import { entryInAnyCase } from "../toolchain/link-inputs.ts";
import { gather, type Toolchain } from "../toolchain/model.ts";
import { checkGlibc, otherPlatformOf } from "../toolchain/target-check.ts";

/** Refuses a library that was built for another target. A linker may skip it silently, or give an obscure error. */
export function checkLibraries(places: readonly (readonly string[])[], { root, target }: Toolchain): void {
  for (const candidates of places) {
    const path = candidates.find((one) => statIfPresent(resolve(root, one))?.isFile());
    const binary = path === undefined ? undefined : readBinary(resolve(root, path));
    const other = binary && otherPlatformOf(binary, target);
    if (other === undefined) continue;
    throw new BuildError(`${path} is for ${other}, and cannot be linked for ${target.name}`, {
      hint: 'Give each target its own copy of the library, with "when".',
    });
  }
}

function checkNeeded(binary: Binary, file: string, folders: readonly string[], target: Target): void {
  const { rpathOrigin, ignoresLibraryCase, isSystemLibrary, explainMissing } = objectFormatOf(binary);
  const home = dirname(file);
  const own = rpathOrigin
    ? binary.searchPath.map((folder) => folder.replace(/\$\{?ORIGIN\}?|^@(?:loader|executable)_path/, () => home))
    : [home];
  const isIn = (places: readonly string[], name: string): boolean =>
    places.some((folder) => (ignoresLibraryCase ? entryInAnyCase(folder, name) : existsSync(join(folder, name))));
  const exists = (library: string): boolean | undefined =>
    // A Mach-O file names the system's libraries by their paths there.
    (objectFormatOf(binary).libraryNameRecord === "install-name" && library.includes("/")) ||
    isIn(own, library) ||
    folders.some((folder) => existsSync(join(folder, library))) ||
    isSystemLibrary?.(library, (name) => isIn(folders, name));
  const missing = binary.needed.find((library) => !exists(library));
  if (missing === undefined) return;
  const known = explainMissing?.(missing, basename(file), home);
  if (known) throw new BuildError(known.cause, { hint: known.hint });
  const remedy = rpathOrigin ? `Add its folder with '-Wl,-rpath,${rpathOrigin}/...'` : `Copy it to ${home}`;
  throw new BuildError(
    `${basename(file)} needs ${missing}, which is neither on ${target.name} nor beside the program`,
    {
      hint: `${remedy}, or link the static library.`,
    },
  );
}

/** Refuses a linked file that would not start on the target. */
export function checkLinked(path: string, toolchain: Toolchain, features: readonly string[]): void {
  const { target, root } = toolchain;
  const file = resolve(root, path);
  const binary = readBinary(file);
  if (!binary) return;
  const name = basename(path);
  const other = otherPlatformOf(binary, target);
  if (other !== undefined) {
    throw new BuildError(`${name} was linked for ${other}, not for ${target.name}`, {
      hint: "Remove the flag that changes the machine, such as -m32 or --target.",
    });
  }
  checkGlibc(binary, name, target);
  if (features.includes("static") && binary.loader !== undefined) {
    throw new BuildError(`${name} should be static, but needs ${[binary.loader, ...binary.needed].join(", ")}`, {
      hint: 'Link static libraries only, or set "linkage: dynamic" in the profile.',
    });
  }
  const folders = gather(toolchain, features, "libraryFolders");
  // With no folders named, the compiler has a system of its own that we know nothing of.
  if (objectFormatOf(binary).listsNeededFiles && folders.length > 0) checkNeeded(binary, file, folders, target);
}
