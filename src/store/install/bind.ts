import { chmodSync, existsSync, realpathSync, renameSync, writeSync } from "node:fs";
import { dirname, join, relative } from "node:path";
import { readBinary, tryReadBinary } from "../../binary/read.ts";
import { coverMatcher } from "../../project/files/globs.ts";
import { BuildError } from "../../system/errors.ts";
import { isInside, temporaryName, walk, withOpenFile } from "../../system/files.ts";
import type { Host } from "../../system/host.ts";
import { allFinished, JobPool } from "../../system/pool.ts";
import { runTool, tryTool } from "../../system/tool.ts";
import { describeFile, readManifest, writeManifest } from "../manifest.ts";
import type { Binding } from "../receipt.ts";
import { type Package, writeReceipt } from "../receipt.ts";
import type { Route } from "../recipe-schema.ts";
import { hostVariables } from "../recipes.ts";
import { clearLeftovers } from "./publish.ts";

const DT_RPATH = 15;
const tools = new JobPool(4);

function regularFiles(root: string): string[] {
  return [...walk(root)].filter(([, entry]) => entry.isFile()).map(([path]) => path);
}

/** A library with a RUNPATH ignores its program's RPATH, and would quietly load the host's libraries. */
function demoteRunpath(file: string): void {
  const offset = readBinary(file)?.runpathTagOffset;
  if (offset === undefined) return;
  withOpenFile(file, "r+", (descriptor) => writeSync(descriptor, Uint8Array.of(DT_RPATH), 0, 1, offset));
}

/** Patches the programs below `at` to use the loader below `binding.root`. Also repairs a package that was moved. */
export async function rebind(at: string, binding: Binding, signal: AbortSignal): Promise<void> {
  const libraries = binding.libraries.map((folder) => join(at, folder));
  // Started from inside the package, since a library path cannot hold a colon and the cache's path may.
  const patchelf = [join(at, binding.loader), "--library-path", binding.libraries.join(":"), "usr/bin/patchelf"];
  const patch = async (program: string): Promise<void> => {
    const file = join(at, program);
    const rpath = libraries.map((folder) => `$ORIGIN/${relative(dirname(file), folder)}`).join(":");
    // Outside the root, where a kill would leave it among the package's files.
    const patched = temporaryName(at);
    const changes = ["--set-interpreter", join(binding.root, binding.loader)];
    if (readBinary(file)?.searchPath.join(":") !== rpath) changes.push("--force-rpath", "--set-rpath", rpath);
    await runTool([...patchelf, ...changes, "--output", patched, file], { cwd: at, env: {}, signal });
    chmodSync(patched, 0o755);
    renameSync(patched, file);
  };
  await allFinished(binding.programs.map((program) => tools.run(() => patch(program))));
}

async function checkSelfContained(root: string, binding: Binding, program: string, signal: AbortSignal): Promise<void> {
  const { output } = await tryTool([join(root, binding.loader), "--list", join(root, program)], { env: {}, signal });
  const external = [...output.matchAll(/^\s*(\S+) => (.*?)(?: \(0x\w+\))?$/gm)]
    .filter(([, , path = ""]) => path === "not found" || !isInside(realpathSync(root), realpathSync(path)))
    .map(([, library]) => library);
  const missing = /: (\S+): cannot open shared object/.exec(output)?.[1];
  if (external.length === 0 && missing === undefined) return;
  throw new BuildError(`${program} needs ${missing ?? external.join(", ")}, which its package lacks`, {
    hint: "Nothing was installed. The recipe must name the Debian package that holds that library.",
  });
}

/** The folders of the package that these files search for libraries of their own. */
function searchedFolders(root: string, files: readonly string[]): string[] {
  const folders = files.flatMap((file) =>
    (tryReadBinary(join(root, file))?.searchPath ?? []).map((entry) =>
      join(
        root,
        entry.replace(/\$\{?ORIGIN\}?/, () => dirname(file)),
      ),
    ),
  );
  return folders.filter((one) => isInside(root, one) && existsSync(one)).flatMap((one) => relative(root, one) || []);
}

/** Ties the route's programs to the package's own loader and libraries, and checks that they need no others. */
export async function bind(route: Route, root: string, host: Host, signal: AbortSignal): Promise<Binding | undefined> {
  if (route.bind.length === 0) return undefined;
  const files = regularFiles(root);
  const shared = files.filter((path) => /\.so(?:\.|$)/.test(path));
  for (const file of shared) demoteRunpath(join(root, file));
  const { "host.lib": lib = "", "host.loader": loader = "" } = hostVariables(host);
  const programs = files
    .filter(coverMatcher(route.bind))
    .filter((file) => file !== "usr/bin/patchelf" && readBinary(join(root, file))?.loader);
  const more = route.bindLibraries.flatMap((one) =>
    one === "RUNPATH" ? searchedFolders(root, [...programs, ...shared]) : one,
  );
  const binding = { programs, loader: `${lib}/${loader}`, libraries: [...new Set([lib, ...more])], root };
  await rebind(root, binding, signal);
  await allFinished(programs.map((program) => tools.run(() => checkSelfContained(root, binding, program, signal))));
  return binding;
}

/** Repairs a package whose programs still point to the cache's old location. The caller holds the install lock. */
export async function relocate(found: Package, signal: AbortSignal): Promise<Package> {
  const { binding: old } = found.receipt;
  if (!old || old.root === found.root) return found;
  const binding = { ...old, root: found.root };
  clearLeftovers(found.folder);
  await rebind(found.root, binding, signal);
  const manifest = readManifest(found.folder);
  if (manifest) {
    for (const program of binding.programs) {
      manifest.entries[program] = (await describeFile(join(found.root, program))).entry;
    }
    writeManifest(found.folder, manifest);
  }
  const receipt = { ...found.receipt, binding };
  writeReceipt(found.folder, receipt);
  return { ...found, receipt };
}
