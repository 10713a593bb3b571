import { existsSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { objectFormatOf } from "../../binary/formats.ts";
import { tryReadBinary } from "../../binary/read.ts";
import { type InstallTree, type InstallTreeEntry, pdbOf } from "../../outputs/install-tree.ts";
import type { Layer } from "../../project/model.ts";
import { packageVariables } from "../../store/receipt.ts";
import type { Store } from "../../store/store.ts";
import { ambientEnv } from "../../system/context.ts";
import { findProgram } from "../../system/host.ts";
import { allFinished } from "../../system/pool.ts";
import { runTool } from "../../system/tool.ts";
import { dialectOf } from "../../toolchain/dialects.ts";
import type { Toolchain } from "../../toolchain/model.ts";

/** Default settings for --symbols. Microsoft's linker keeps unused code when it writes a PDB, unless told otherwise. */
export const DEBUG_LAYERS: Layer[] = [
  { conditions: [], settings: { cflags: ["-g"], ldflags: ["-g"] } },
  { conditions: [{ abi: ["msvc"] }], settings: { ldflags: ["-opt:ref", "-opt:icf"] } },
];

export interface StripJob {
  toolchain: Toolchain;
  store: Store;
  /** Keeps the debug information, in a file beside each. */
  symbols: boolean;
  time: number;
}

async function objcopyOf({ toolchain, store }: StripJob): Promise<string[]> {
  if (toolchain.tools.objcopy) return toolchain.tools.objcopy;
  const own = toolchain.target.driver?.isHostOwn ? findProgram("objcopy", store.context.env) : undefined;
  if (own !== undefined) return [own];
  return [join(packageVariables(await store.ensureAll({ llvm: "llvm" }))["llvm.bin"] ?? "", "llvm-objcopy")];
}

/** Returns whether it found debug information to keep. */
async function stripOne(
  tree: InstallTree,
  { path, source = "", pdb = pdbOf(source) }: InstallTreeEntry,
  job: StripJob,
): Promise<boolean> {
  const { toolchain, symbols, time } = job;
  const { env, signal, pool } = job.store.context;
  const file = tree.fileOf(path);
  const binary = tryReadBinary(file);
  if (!binary) return false;
  const { hasSymbols, unstrippedName, libraryNameRecord } = objectFormatOf(binary);
  // Xcode has no objcopy.
  if (libraryNameRecord === "install-name" && !toolchain.tools.objcopy) return false;
  if (dialectOf(toolchain).writesPdb) {
    const isKept = symbols && existsSync(pdb);
    if (isKept && !tree.find(pdbOf(path))) tree.write(pdbOf(path), readFileSync(pdb));
    return isKept;
  }
  // Rewriting a vendor's DLL would void its signature.
  if (hasSymbols && !hasSymbols(readFileSync(file))) return false;
  const tool = await objcopyOf(job);
  // GNU's objcopy would stamp a Windows file with the present time.
  const options = { env: { ...ambientEnv(env), ...toolchain.env, SOURCE_DATE_EPOCH: String(time) }, signal };
  const objcopy = (...words: string[]): Promise<string> => pool.run(() => runTool([...tool, ...words], options));
  const whole = symbols ? readFileSync(file) : undefined;
  const isKept = whole?.includes(".debug_info") ?? false;
  const linking: string[] = [];
  if (whole && isKept && unstrippedName) tree.write(unstrippedName(path), whole);
  else if (whole && isKept) {
    const debugFile = tree.fileOf(tree.write(`${path}.debug`, whole).path);
    await objcopy("--only-keep-debug", debugFile);
    linking.push(`--add-gnu-debuglink=${debugFile}`);
  }
  await objcopy("--strip-all", ...linking, file);
  return isKept;
}

/** Strips the programs and shared libraries of the tree. Returns whether any debug information was kept. */
export async function strip(tree: InstallTree, job: StripJob): Promise<boolean> {
  const linked = tree.members().filter(({ isLinked }) => isLinked);
  const kept = await allFinished(linked.map((member) => stripOne(tree, member, job)));
  return kept.includes(true);
}

/** Adds what a programmer writes to flash memory beside each program, for a target that has such images. */
export async function addFlashImages(tree: InstallTree, job: StripJob): Promise<void> {
  const { platform, programSuffix = "" } = job.toolchain.target;
  const { env, signal } = job.store.context;
  const programs = tree.members().filter(({ isLinked }) => isLinked);
  for (const [suffix, format] of Object.entries(platform.flashImages ?? {})) {
    for (const { path } of programs) {
      const image = (path.endsWith(programSuffix) ? path.slice(0, path.length - programSuffix.length) : path) + suffix;
      if (tree.find(image)) continue;
      const file = tree.fileOf(tree.write(image, "").path);
      await runTool([...(await objcopyOf(job)), "-O", format, tree.fileOf(path), file], {
        env: ambientEnv(env),
        signal,
      });
    }
  }
}
