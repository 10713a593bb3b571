import { join, relative, resolve } from "node:path";
import { backendOf } from "../../backend/registry.ts";
import { debianPackages } from "../../deps/declared.ts";
import { resolveGraph } from "../../deps/graph.ts";
import { cmakeFiles } from "../../generate/cmake/lists.ts";
import type { Files } from "../../generate/files.ts";
import { visualStudioFiles } from "../../generate/ide/visual-studio.ts";
import { xcodeFiles } from "../../generate/ide/xcode.ts";
import type { Outlines } from "../../generate/outline/model.ts";
import {
  everyVariant,
  MAC_ARCHS,
  macProfile,
  type OutlineRequest,
  outlinesOf,
  type Variant,
} from "../../generate/outline/outlines.ts";
import { withTargetLock } from "../../outputs/locks.ts";
import { CONFIG_FACTS } from "../../project/builtin-configs.ts";
import { type Session, type SessionOptions, withSession } from "../../resolve/session.ts";
import type { Context } from "../../system/context.ts";
import { usageError } from "../../system/errors.ts";
import { isInside, withForwardSlashes, writeIfChanged } from "../../system/files.ts";
import { resolveLinks } from "../../system/named-output.ts";
import { canonicalArch } from "../../system/names.ts";
import { allFinished } from "../../system/pool.ts";
import { ProfileCatalog } from "../../target/catalog.ts";
import { selectProfiles } from "../../target/select.ts";
import { writeEditorSettings } from "./editor.ts";
import { writeRules } from "./rules.ts";
import { writeFiles, writeInBuildFolder } from "./write-files.ts";

export type Generator = "ninja" | "make" | "cmake" | "vscode" | "vs2022" | "vs2019" | "xcode";
type ProjectGenerator = Exclude<Generator, "ninja" | "make" | "vscode">;

export interface ConfigureOptions extends SessionOptions {
  generator: Generator;
  /** Absolute. For the generators whose files serve every config. */
  out?: string | undefined;
}

export interface ConfigureResult {
  ok: true;
  generator: Generator;
  /** The absolute paths of the files to open or run. Helper files are not listed. */
  files: string[];
  /** What the files leave out. */
  warnings: string[];
}

function variantsFor({ generator, targets, arch }: ConfigureOptions, request: OutlineRequest): Variant[] {
  const { project, context } = request.session;
  if (generator === "cmake") return everyVariant(request);
  if (generator === "xcode") {
    const macArch = canonicalArch(arch ?? "arm64");
    if (!MAC_ARCHS.includes(macArch))
      throw usageError(`Xcode does not build for ${arch}`, { hint: `Give --arch ${MAC_ARCHS.join(" or ")}.` });
    return [{ profile: macProfile(request.session, macArch), toolchain: "clang", isNative: true }];
  }
  const catalog = new ProfileCatalog(context.host, context.witness, project);
  const chosen = targets?.length ? targets : ["windows-msvc-x86_64", ...(arch ? [] : ["windows-msvc-arm64"])];
  const profiles = selectProfiles(catalog, project, { targets: chosen, arch }, context.emit);
  const unsupported = profiles.find(
    (one) => !one.platform.names.visualStudioPlatform || profiles.find(({ arch }) => arch === one.arch) !== one,
  );
  if (unsupported) {
    throw usageError(`Visual Studio has no platform for ${unsupported.name}`, {
      hint: "Name one windows-msvc target for each processor, or none.",
    });
  }
  return profiles.map((profile) => ({ profile, toolchain: "msvc", isNative: false }));
}

/** A CMakeLists.txt next to the sources would be mistaken for the project's own build system. */
function refuseTakeover({ project }: Session, folder: string): void {
  for (const place of [".", ...project.members.map((member) => member.folder)]) {
    const own = project.files.filter(({ owner }) => owner.folder === place);
    const isListed = own.some(
      ({ value, isLocal }) =>
        !isLocal && (Object.keys(value.products ?? {}).length > 0 || value.workspace || value.adapter === "none"),
    );
    if (resolve(project.root, place) !== folder || isListed) continue;
    throw usageError("with a CMakeLists.txt in this folder, `build` would treat this as a CMake project", {
      hint: 'Add "adapter: none" to build.yaml first, or choose another --out.',
    });
  }
}

async function writeProject(
  session: Session,
  options: ConfigureOptions,
  generator: ProjectGenerator,
  warn: (message: string) => void,
): Promise<string[]> {
  const { project, context } = session;
  const buildFolder = resolve(project.root, project.buildDir);
  const named = options.out ?? join(buildFolder, generator);
  // `..` in a generated file starts from the real place.
  const folder = resolveLinks(named);
  if (generator === "cmake") refuseTakeover(session, folder);
  const graph = await resolveGraph(project, session);
  const request = { session, graph, warn, isForEditor: generator !== "cmake" };
  const outlines = outlinesOf(variantsFor(options, request), request);
  for (const { refusal, platform } of outlines) if (refusal) warn(`${platform.target} cannot be built: ${refusal}`);
  const packages = debianPackages(project, graph);
  if (generator === "cmake" && packages.length > 0)
    warn(`the machine that builds must have Debian's ${packages.join(", ")}, or equivalent packages`);
  const root = withForwardSlashes(relative(folder, project.root)) || ".";
  const all: Outlines = { name: project.name, version: project.version, root, folder, outlines, warn };
  const files: Files =
    generator === "cmake"
      ? cmakeFiles(all)
      : generator === "xcode"
        ? xcodeFiles(all)
        : visualStudioFiles(all, generator);

  const isOurs = isInside(resolveLinks(buildFolder), folder);
  if (!isOurs && project.files.some(({ isLocal }) => isLocal))
    warn("the generated files include the settings from your build.local.yaml");
  const [unmatched] =
    /\{buildDir\}|CROSSWAY_(?:BUILD_DIR|TRIPLE)/.exec(JSON.stringify(project.files.map(({ value }) => value))) ?? [];
  if (unmatched) warn(`${unmatched} refers to Crossway's own build, and has no equivalent in the generated files`);
  if (isOurs) {
    const inBuildFolder = join(buildFolder, relative(resolveLinks(buildFolder), folder));
    await withTargetLock(project, generator, context, async () => writeInBuildFolder(project, inBuildFolder, files));
  } else writeFiles(named, files, (path, text) => writeIfChanged(resolveLinks(path), text));
  const main = Object.keys(files).at(-1) ?? "";
  return [join(named, main.replace(/\/project\.pbxproj$/, ""))];
}

function isForOneBuild(generator: Generator): boolean {
  return generator === "ninja" || generator === "make" || generator === "vscode";
}

function checkOptions({ generator, out, targets, toolchain, arch, triple, sysroot }: ConfigureOptions): void {
  if (isForOneBuild(generator) && out !== undefined) {
    throw usageError(`--out does not apply to -g ${generator}`, {
      hint: "It applies to cmake, vs2022, vs2019 and xcode.",
    });
  }
  const inapplicable = {
    "--toolchain": toolchain,
    "--triple": triple,
    "--sysroot": sysroot,
    "--arch": generator === "cmake" ? arch : undefined,
    "--target": generator.startsWith("vs") ? undefined : targets,
  };
  const [option] = Object.entries(inapplicable).find(([, value]) => value !== undefined) ?? [];
  if (!isForOneBuild(generator) && option) {
    throw usageError(`${option} does not apply to -g ${generator}`, {
      hint: "The tool that reads the generated files chooses the compiler.",
    });
  }
}

/** Writes the files of another build tool, or of an editor. */
export function configure(options: ConfigureOptions, context: Context): Promise<ConfigureResult> {
  const { generator } = options;
  checkOptions(options);
  context.witness.markIncomplete();
  const warnings: string[] = [];
  const warn = (message: string): void => {
    if (warnings.includes(message)) return;
    warnings.push(message);
    context.emit({ type: "notice", level: "warning", message });
  };
  const write = async (session: Session): Promise<string[]> => {
    if (generator === "vscode") return writeEditorSettings(session, warn);
    const backend = backendOf(session.project);
    if (!backend.isDeclarative) {
      throw usageError(`this project is built by ${backend.name}, so Crossway cannot generate build files for it`, {
        hint: "Run that tool through `build exec`, or use -g vscode.",
      });
    }
    if (generator === "ninja" || generator === "make")
      return allFinished(session.targets.map((target) => writeRules(session, target, generator, warn)));
    if (options.config !== undefined && !CONFIG_FACTS[session.config.base].variantOf) {
      throw usageError(`--config does not apply to -g ${generator}`, {
        hint: "The generated files cover every config. Name RelWithDebInfo or MinSizeRel to add those two.",
      });
    }
    return writeProject(session, options, generator, warn);
  };
  // Notes about this machine's compiler are irrelevant for generators whose tool chooses the compiler.
  const emit: Context["emit"] = (event) => {
    if (isForOneBuild(generator) || event.type !== "notice" || event.level !== "note") context.emit(event);
  };
  return withSession({ ...options, launcher: "none" }, { ...context, emit }, async (session) => ({
    ok: true,
    generator,
    files: await write(session),
    warnings,
  }));
}
