import { existsSync, mkdirSync } from "node:fs";
import { basename, dirname, join } from "node:path";
import { readBinary } from "../../binary/read.ts";
import { assetPath } from "../../system/assets.ts";
import { ambientEnv, type Context } from "../../system/context.ts";
import { BuildError, errorCode } from "../../system/errors.ts";
import { removeTree, renamePatiently, temporaryName } from "../../system/files.ts";
import type { Variables } from "../../system/template.ts";
import { lastLines, tryTool } from "../../system/tool.ts";
import { takeManifest, writeManifest } from "../manifest.ts";
import { namesIn, type Package, type Receipt, storeFolder, writeReceipt } from "../receipt.ts";
import type { Layout } from "../recipe-schema.ts";
import type { Report } from "./sources.ts";
import type { InstallContext } from "./steps.ts";

const PROBE_TIMEOUT_MS = 120_000;

/** A tool that outlived a killed command may still write there. What it holds up is left for a later command. */
function removeHidden(folder: string): void {
  try {
    removeTree(folder);
  } catch (error) {
    if (errorCode(error) !== "ENOTEMPTY") throw error;
  }
}

/** Only for the holder of the package's install lock: anything temporary is then from a killed command. */
export function clearLeftovers(folder: string): void {
  for (const name of namesIn(folder).filter((one) => one.endsWith(".tmp"))) removeHidden(join(folder, name));
}

/** Takes a package out of sight in one step, so that a kill cannot leave half of it looking whole. */
export function discard(folder: string): void {
  if (!existsSync(folder)) return;
  const hidden = temporaryName(folder);
  renamePatiently(folder, hidden);
  removeHidden(hidden);
}

/** Gives `make` a site beside the package's final place, and clears it away afterwards. */
export async function atSite<T>(
  name: string,
  context: Context,
  report: Report,
  make: (site: InstallContext) => Promise<T>,
): Promise<T> {
  const parent = join(storeFolder(context.cache), name);
  clearLeftovers(parent);
  const folder = temporaryName(join(parent, "new"));
  const site = { name, root: join(folder, "root"), work: join(folder, "work"), context, report };
  try {
    for (const path of [site.root, site.work]) mkdirSync(path, { recursive: true });
    return await make(site);
  } finally {
    removeTree(folder);
  }
}

export function siteVariables({ root, work, context }: InstallContext): Variables {
  return { root, work, assets: assetPath("toolchains"), jobs: String(context.pool.size) };
}

/** The library, version of glibc or loader for want of which a program did not start. */
function lackOf(program: string, output: string): string | undefined {
  const [, library, version] =
    /loading shared libraries: ([^:]+)|version [`'](\w+_[\d.]+)' not found/.exec(output) ?? [];
  const loader = output.includes("ENOENT") && existsSync(program) ? readBinary(program)?.loader : undefined;
  return library ?? version ?? loader;
}

/** Shows that the package holds what it promises, and that its programs start here. */
export async function prove(
  { provides, probes }: Layout,
  { name, root, work, context }: InstallContext,
): Promise<void> {
  const absent = Object.values(provides).find((path) => !existsSync(join(root, path)));
  if (absent !== undefined) {
    throw new BuildError(`${name} lacks ${absent}`, { hint: "Nothing was installed. Its source has changed shape." });
  }
  for (const argv of probes) {
    const options = { cwd: work, env: ambientEnv(context.env), signal: context.signal, timeoutMs: PROBE_TIMEOUT_MS };
    const { ok, output } = await tryTool(argv, options);
    if (ok) continue;
    const lack = lackOf(argv[0] ?? "", output);
    const cause = lack ? `needs ${lack}, which this machine lacks` : "does not work here";
    throw new BuildError(`${basename(argv[0] ?? "")} of the package ${name} ${cause}`, {
      output: lastLines(output),
      hint: "Nothing was installed. Mend what the message names, or choose another toolchain or runner.",
    });
  }
}

/** Records the site's content and moves it into place in one step. With no `id`, the content names it. */
export async function publish(
  site: InstallContext,
  id: string | undefined,
  facts: Omit<Receipt, "format" | "name" | "installed" | "bytes">,
): Promise<Package> {
  const { name } = site;
  const staged = dirname(site.root);
  site.report({ phase: "recording" });
  removeTree(site.work);
  const { manifest, bytes, digest } = await takeManifest(site.root);
  const receipt: Receipt = { format: 1, name, ...facts, installed: new Date().toISOString(), bytes };
  writeManifest(staged, manifest);
  writeReceipt(staged, receipt);
  const folder = join(dirname(staged), id ?? digest.slice(0, 12));
  discard(folder);
  renamePatiently(staged, folder);
  return { name, id: basename(folder), folder, root: join(folder, "root"), receipt };
}
