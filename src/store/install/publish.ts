import { existsSync, mkdirSync } from "node:fs";
import { basename, dirname, join } from "node:path";
import { readBinary } from "../../binary/read.ts";
import { assetPath } from "../../system/assets.ts";
import { ambientEnv, type Context } from "../../system/context.ts";
import { BuildError, errorCode, unless } from "../../system/errors.ts";
import { namesIn, removeTree, renameWithRetries, temporaryName } from "../../system/files.ts";
import type { Variables } from "../../system/template.ts";
import { canRunProgramsIn } from "../../system/temporary.ts";
import { lastLines, tryTool } from "../../system/tool.ts";
import { takeManifest, writeManifest } from "../manifest.ts";
import { type Package, type Receipt, storeFolder, writeReceipt } from "../receipt.ts";
import type { ImportLayout } from "../recipe-schema.ts";
import type { ReportProgress } from "./sources.ts";
import type { StagingArea } from "./steps.ts";

const PROBE_TIMEOUT_MS = 120_000;

/** A tool that outlived a killed command may still write there. The folder is then left for a later command. */
function removeHidden(folder: string): void {
  const isStillWritten = (error: unknown): boolean => errorCode(error) === "ENOTEMPTY";
  unless(isStillWritten, () => removeTree(folder));
}

/** Only for the holder of the package's install lock: anything temporary is then from a killed command. */
export function clearLeftovers(folder: string): void {
  for (const name of namesIn(folder).filter((one) => one.endsWith(".tmp"))) removeHidden(join(folder, name));
}

/** Renames a package before removing it, so that a kill cannot leave half of it looking complete. */
export function discard(folder: string): void {
  if (!existsSync(folder)) return;
  const hidden = temporaryName(folder);
  renameWithRetries(folder, hidden);
  removeHidden(hidden);
}

function asNoexecError(error: unknown, { name, work, context }: StagingArea): BuildError | undefined {
  const wasRefused = error instanceof BuildError && /spawn .*EACCES/.test(`${error.message} ${error.output}`);
  if (!wasRefused || canRunProgramsIn(work)) return undefined;
  return new BuildError(`cannot install ${name}: the file system of ${context.cache} does not let programs run`, {
    hint: "Set CROSSWAY_CACHE_DIR to a folder that is not mounted noexec.",
    cause: error,
  });
}

/** Gives `make` a staging area beside the package's final folder, and removes it afterwards. */
export async function withStagingArea<T>(
  name: string,
  context: Context,
  report: ReportProgress,
  make: (staging: StagingArea) => Promise<T>,
): Promise<T> {
  const parent = join(storeFolder(context.cache), name);
  clearLeftovers(parent);
  const folder = temporaryName(join(parent, "new"));
  const staging = { name, root: join(folder, "root"), work: join(folder, "work"), context, report };
  try {
    for (const path of [staging.root, staging.work]) mkdirSync(path, { recursive: true });
    return await make(staging);
  } catch (error) {
    throw asNoexecError(error, staging) ?? error;
  } finally {
    removeTree(folder);
  }
}

export function stagingVariables({ root, work, context }: StagingArea): Variables {
  return { root, work, assets: assetPath("toolchains"), jobs: String(context.pool.size) };
}

/** The missing library, glibc version or loader that kept a program from starting. */
function missingRequirement(program: string, output: string): string | undefined {
  const [, library, version] =
    /loading shared libraries: ([^:]+)|version [`'](\w+_[\d.]+)' not found/.exec(output) ?? [];
  const loader = output.includes("ENOENT") && existsSync(program) ? readBinary(program)?.loader : undefined;
  return library ?? version ?? loader;
}

/** Checks that the package has the files that it should provide, and that its programs start on this machine. */
export async function probePackage(
  { provides, probes }: ImportLayout,
  { name, root, work, context }: StagingArea,
): Promise<void> {
  const absent = Object.values(provides).find((path) => !existsSync(join(root, path)));
  if (absent !== undefined) {
    throw new BuildError(`${name} lacks ${absent}`, {
      hint: "Nothing was installed. The download does not have the layout that its recipe expects.",
    });
  }
  for (const argv of probes) {
    const options = { cwd: work, env: ambientEnv(context.env), signal: context.signal, timeoutMs: PROBE_TIMEOUT_MS };
    const { ok, output } = await tryTool(argv, options);
    if (ok) continue;
    const missing = missingRequirement(argv[0] ?? "", output);
    const cause = missing ? `needs ${missing}, which this machine lacks` : "does not run on this machine";
    throw new BuildError(`${basename(argv[0] ?? "")} of the package ${name} ${cause}`, {
      output: lastLines(output),
      hint: "Nothing was installed. Fix the problem above, or choose another toolchain or runner.",
    });
  }
}

type ReceiptFacts = Omit<Receipt, "format" | "name" | "installed" | "bytes">;

/** Removes the work folder and adds the manifest and receipt. Also returns a hash of the package's content. */
export async function seal(staging: StagingArea, facts: ReceiptFacts): Promise<{ receipt: Receipt; digest: string }> {
  const { name, root, work } = staging;
  removeTree(work);
  const { manifest, bytes, digest } = await takeManifest(root);
  const receipt: Receipt = { format: 1, name, ...facts, installed: new Date().toISOString(), bytes };
  writeManifest(dirname(root), manifest);
  writeReceipt(dirname(root), receipt);
  return { receipt, digest };
}

/** Puts a complete package from a staging area in its final folder, atomically. */
export function moveIntoPlace(staged: string, id: string, receipt: Receipt): Package {
  const folder = join(dirname(staged), id);
  discard(folder);
  renameWithRetries(staged, folder);
  return { name: receipt.name, id, folder, root: join(folder, "root"), receipt };
}

/** Adds the manifest and receipt, and moves the package into place atomically. `id` defaults to a content hash. */
export async function publish(staging: StagingArea, id: string | undefined, facts: ReceiptFacts): Promise<Package> {
  staging.report({ phase: "recording" });
  const { receipt, digest } = await seal(staging, facts);
  return moveIntoPlace(dirname(staging.root), id ?? digest.slice(0, 12), receipt);
}
