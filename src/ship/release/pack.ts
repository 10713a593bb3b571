import { existsSync } from "node:fs";
import { basename, join, resolve } from "node:path";
import type { PreparedInstall } from "../../backend/backend.ts";
import { prepareInstalls, recordFailure, runBuild } from "../../backend/build.ts";
import { claimEmptyFolder } from "../../outputs/claims.ts";
import { InstallTree } from "../../outputs/install-tree.ts";
import { FileTree } from "../../project/files/file-tree.ts";
import type { ResolvedBuild } from "../../resolve/resolved-build.ts";
import type { Session } from "../../resolve/session.ts";
import { BuildError } from "../../system/errors.ts";
import type { TargetResult } from "../../system/events.ts";
import { sha256OfFile } from "../../system/hash.ts";
import type { Target } from "../../target/model.ts";
import { addNeededLibraries } from "../layout/libraries.ts";
import { addMuslLaunchers } from "../layout/musl.ts";
import { fixSearchPaths } from "../layout/search-paths.ts";
import { writeArchive } from "./archive.ts";
import { type ReleaseIdentity, releaseIdentity, releaseName } from "./names.ts";
import { addBillOfMaterials } from "./sbom.ts";
import { type DistSettings, distSettings, releaseTime, usualLicences } from "./settings.ts";
import { addFlashImages, DEBUG_LAYERS, strip } from "./strip.ts";

export interface PackOptions {
  /** Adds debug information, in files of its own. */
  symbols?: boolean | undefined;
  /** Adds a CycloneDX bill of materials. */
  sbom?: boolean | undefined;
}

/** An archive that has not been moved to its final path yet, and the files it was made from. */
export interface Packed {
  /** The command that joins its binaries with those of another processor. */
  lipo?: string[] | undefined;
  file: string;
  sha256: string;
  tree: InstallTree;
  identity: ReleaseIdentity;
}

export interface PackResult {
  target: Target;
  result: TargetResult;
  packed?: Packed | undefined;
}

interface PackJob extends PackOptions {
  settings: DistSettings;
  time: number;
}

async function pack(build: ResolvedBuild, { fill, emptyHint }: PreparedInstall, job: PackJob): Promise<Packed> {
  const { target, session } = build;
  const { settings, time, symbols = false } = job;
  const { project, store, context } = session;
  const say = (level: "note" | "warning", text: string): void =>
    context.emit({ type: "notice", level, message: `${target.name}: ${text}` });
  const folder = resolve(project.root, project.buildDir, target.name, ".dist");
  claimEmptyFolder(project, folder);
  const tree = new InstallTree(join(folder, "tree"), { ignoresCase: target.platform.ignoresCase === true });
  const filled = await fill(tree);
  const { toolchain, libraryFolders: folders } = filled;
  if (tree.members().length === 0) {
    throw new BuildError("there is no program, library or header to ship", {
      hint: emptyHint,
    });
  }
  const dependencies = filled.dependencies.filter(
    ({ dependency, isBuiltIn }) => !dependency.library?.isForTests && !isBuiltIn,
  );
  const dependencyLicences = dependencies.flatMap(({ name, folder: source, dependency }) => {
    const own = dependency.library?.licenceFiles?.map((path) => ({
      path: basename(path),
      source: resolve(source, path),
    }));
    const files = own?.filter((one) => existsSync(one.source)) ?? usualLicences(new FileTree(source, context.witness));
    return files.map((item) => ({ ...item, path: `share/licenses/${name}/${item.path}` }));
  });
  for (const item of [...settings.licences, ...dependencyLicences, ...settings.files]) tree.copy(item);

  const needs = addNeededLibraries(tree, { toolchain, folders, system: settings.system });
  if (needs.leftOut.length > 0) say("note", `the machine that runs it must have ${needs.leftOut.join(", ")}`);
  const hasSymbols = await strip(tree, { toolchain, store, symbols, time });
  if (symbols && !hasSymbols && tree.members().some(({ isLinked }) => isLinked))
    say("warning", "no file has debug information. Look for -s or -g0 among the flags");
  await addFlashImages(tree, { toolchain, store, symbols, time });
  await fixSearchPaths(tree, needs, toolchain, store);
  const launchers = addMuslLaunchers(tree, toolchain.sysroot);
  if (launchers.length > 0)
    say("note", `a dynamic program needs musl. On a machine without it, start ${launchers.join(", ")}`);
  const identity = releaseIdentity(project, filled.identity);
  if (job.sbom || dependencies.some(({ dependency }) => dependency.library))
    await addBillOfMaterials(
      tree,
      { ...filled, dependencies },
      { ...build, project: { ...build.project, ...identity } },
      time,
    );

  const file = join(folder, "archive");
  const top = releaseName(identity, target.name);
  await writeArchive(file, tree, { format: target.platform.releaseArchive, top, time, signal: context.signal });
  return { file, sha256: await sha256OfFile(file), tree, identity, lipo: toolchain.tools.lipo };
}

/**
 * Reports usage errors before anything is fetched or removed. Returns one function per target that builds and packs it.
 */
export async function checkPacking(given: Session, options: PackOptions): Promise<(() => Promise<PackResult>)[]> {
  const { project, context } = given;
  const session = { ...given, baseLayers: options.symbols ? DEBUG_LAYERS : [] };
  const job = { ...options, settings: distSettings(project), time: releaseTime(context.env) };
  if (job.settings.licences.length === 0) {
    const message = 'there is no licence to ship. Add a LICENSE file, or name yours under "licence" in "dist"';
    context.emit({ type: "notice", level: "warning", message });
  }
  const builds = await prepareInstalls(session, { products: job.settings.products });
  return builds.map((build) => async () => {
    const { target, resolved, prepared } = build;
    const { result, built } = await runBuild(build);
    const packing = built && prepared && pack(resolved, prepared, job);
    return {
      target,
      result,
      packed: await packing?.catch((error: unknown) => void recordFailure(result, error, session)),
    };
  });
}
