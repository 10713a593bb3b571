// biome-ignore-all lint/plugin/witness: these checks run inside an action, whose inputs the engine tracks.
import { existsSync } from "node:fs";
import { basename, dirname, join, resolve } from "node:path";
import type { Binary } from "../binary/model.ts";
import { readBinary } from "../binary/read.ts";
import { BuildError } from "../system/errors.ts";
import { statIfPresent } from "../system/stamp.ts";
import type { Target } from "../target/model.ts";
import { entryInAnyCase } from "../toolchain/link-inputs.ts";
import { gather, type Toolchain } from "../toolchain/model.ts";
import { checkGlibc, otherPlatformOf } from "../toolchain/target-check.ts";

/** Names a library for another machine, which a linker may pass over in silence or blame obscurely. */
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

/** Microsoft's debug runtimes, which come with Visual Studio alone. */
const DEBUG_RUNTIME = /^(?:ucrtbased|(?:vcruntime|msvc[pr]|concrt)[\d_]+d(?:_\w+)?)\.dll$/i;

/** Windows ships a DLL if the SDK has an import library of its name. The runtimes that are named `lib...` it does not. */
function isWindowsOwn(dll: string, folders: readonly string[]): boolean {
  const stem = dll.toLowerCase().replace(/\.\w+$/, "");
  if (DEBUG_RUNTIME.test(dll)) return false;
  if (/^(?:api|ext)-ms-|^(?:ucrtbase|vcruntime|msvc[pr])/.test(stem)) return true;
  // xinput.lib stands for xinput1_4.dll, and d3dcompiler.lib for d3dcompiler_47.dll.
  const files = [`lib${stem}.a`, `${stem}.lib`, `${stem.replace(/\d?_\d+$/, "")}.lib`];
  return folders.some((folder) => files.some((file) => entryInAnyCase(folder, file)));
}

function checkNeeded(binary: Binary, file: string, folders: readonly string[], target: Target): void {
  const beside =
    binary.format === "pe"
      ? [dirname(file)]
      : binary.searchPath.map((folder) => folder.replace(/\$\{?ORIGIN\}?/, () => dirname(file)));
  const exists = (library: string): boolean =>
    [...beside, ...folders].some((folder) => existsSync(join(folder, library))) ||
    (binary.format === "pe" && (isWindowsOwn(library, folders) || !!entryInAnyCase(dirname(file), library)));
  const missing = binary.needed.find((library) => !exists(library));
  if (missing === undefined) return;
  if (DEBUG_RUNTIME.test(missing)) {
    throw new BuildError(`${basename(file)} needs the debug runtime ${missing}, which is not part of Windows`, {
      hint: `Use -MTd in place of -MDd, or copy it to ${dirname(file)}.`,
    });
  }
  const remedy =
    binary.format === "pe" ? `Copy it to ${dirname(file)}` : "Add its folder with '-Wl,-rpath,$ORIGIN/...'";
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
    throw new BuildError(`${name} came out as ${other}, which is not ${target.name}`, {
      hint: "Remove the flag that changes the machine, such as -m32 or --target.",
    });
  }
  checkGlibc(binary, name, target);
  if (features.includes("static") && binary.format === "elf" && binary.loader !== undefined) {
    throw new BuildError(`${name} should be static, but needs ${[binary.loader, ...binary.needed].join(", ")}`, {
      hint: 'Link static libraries only, or set "linkage: dynamic" in the profile.',
    });
  }
  const folders = gather(toolchain, features, "libraryFolders");
  // With no folders named, the compiler has a system of its own that we know nothing of.
  if (binary.format !== "wasm" && folders.length > 0) checkNeeded(binary, file, folders, target);
}
