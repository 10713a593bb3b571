// Chooses a CMake that accepts the whole build. Only CMake knows which subfolders, downloads and sub-builds it reads, so
// their needs are learnt from its refusals, and the build starts again.

import { dirname, join } from "node:path";
import { buildSystemNamed } from "../../project/build-systems.ts";
import {
  CMAKE_NEEDS_FILE,
  type CmakeNeeds,
  cmakePackageFor,
  minimumIn,
  readCmakeNeeds,
} from "../../project/cmake-versions.ts";
import { joinBuildTools } from "../../store/build-tools.ts";
import type { Store } from "../../store/store.ts";
import { BuildError, unlessThrown } from "../../system/errors.ts";
import { readTextIfPresent, removeTree, writeIfChanged } from "../../system/files.ts";
import { findTool, fromStore, hostTool, isAtLeast, newestOf, versionOf } from "./host-tools.ts";
import { type ExternalBuild, type ExternalResult, topFolderOf } from "./model.ts";

/** The first with `ctest --output-junit`. */
const OLDEST_CMAKE = "3.21";

/** CMake wraps its messages, so these are matched against the words alone. */
const TOO_OLD = /CMake (\d+(?:\.\d+)+)\S* or higher is required\. You are running version/g;
const TOO_NEW = /Compatibility with CMake < 3\.5 has been removed|this version of CMake no longer supports it/;

/** `needs`, with what a failed step's output adds to them. */
function needsAfter(output: string, needs: CmakeNeeds = { least: "0" }): CmakeNeeds {
  // An ExternalProject may send its output to files.
  const logs = [...output.matchAll(/^ +(\S.*)-(?:\*|err)\.log$/gm)].map(([, stem]) =>
    unlessThrown(() => readTextIfPresent(`${stem}-err.log`) ?? readTextIfPresent(`${stem}.log`)),
  );
  const said = [output, ...logs].join(" ").replace(/\s+/g, " ");
  const asked = [...said.matchAll(TOO_OLD)].map(([, version = "0"]) => version);
  const hasOldPart = needs.hasOldPart || TOO_NEW.test(said) || undefined;
  return { least: newestOf(needs.least, ...asked), hasOldPart };
}

function tooNew(least: string, newest: string, name: string): BuildError {
  return new BuildError(`the project needs CMake ${least} or newer, and the package ${name} has ${newest}`, {
    hint: `Put a newer cmake on the PATH, or import one with \`build package install ${name} --import-directory DIR\`.`,
  });
}

async function cmakeAtLeast(least: string, store: Store): Promise<string> {
  const { context } = store;
  const own = await hostTool("cmake", least, context);
  if (own) return own;
  // An imported copy may be of any version.
  const imported = store.installed("cmake")?.receipt.importedFrom && join(await fromStore(store, "cmake"), "cmake");
  if (imported && isAtLeast(await versionOf(imported, context), least)) return imported;
  const recipe = store.recipes.get(cmakePackageFor(least));
  if (recipe.name !== "cmake" && recipe.route && !store.installed(recipe) && store.mayProvide(recipe)) {
    const { pinRoute } = await import("../../store/install/install.ts");
    const files = await pinRoute(recipe.route, { context, debian: await store.debian() });
    const offered = files.flat().find(({ name }) => name.startsWith("cmake"))?.version ?? least;
    if (!isAtLeast(offered, least)) throw tooNew(least, offered.replace(/-.*/, ""), recipe.name);
  }
  const program = join(await fromStore(store, recipe.name), "cmake");
  const version = await versionOf(program, context);
  if (!isAtLeast(version, least)) throw tooNew(least, version, recipe.name);
  return program;
}

/** The store's CMake 3, if it will do and can be had. It alone gives an old project the policies that it was written for. */
async function cmakeBefore4(least: string, store: Store): Promise<string | undefined> {
  const { context } = store;
  if (cmakePackageFor(least) !== "cmake" || !store.mayProvide(store.recipes.get("cmake"))) return undefined;
  try {
    const program = join(await fromStore(store, "cmake"), "cmake");
    const version = await versionOf(program, context);
    return isAtLeast(version, least) && !isAtLeast(version, "4") ? program : undefined;
  } catch (error) {
    if (error instanceof BuildError && !context.signal.aborted) return undefined;
    throw error;
  }
}

interface Choice {
  program: string;
  env?: Record<string, string>;
  /** Absent where it is the CMake that any project gets. */
  note?: string | undefined;
}

async function choose({ least, hasOldPart }: CmakeNeeds, store: Store): Promise<Choice> {
  const { context } = store;
  const program = await cmakeAtLeast(least, store);
  const version = await versionOf(program, context);
  if (!hasOldPart || !isAtLeast(version, "4")) {
    const usual = await hostTool("cmake", OLDEST_CMAKE, context);
    const isUsual = usual ? program === usual : cmakePackageFor(least) === "cmake";
    const note = `using CMake ${version} from the store, since the project needs ${least} or newer`;
    return { program, note: isUsual ? undefined : note };
  }
  const cause = "since CMake 4 refuses what the project wrote for a version before 3.5";
  const older = await cmakeBefore4(least, store);
  if (older) return { program: older, note: `using CMake ${await versionOf(older, context)} from the store, ${cause}` };
  // Unlike a -D, the variable reaches sub-builds.
  const env = { CMAKE_POLICY_VERSION_MINIMUM: "3.5" };
  return { program, env, note: `setting CMAKE_POLICY_VERSION_MINIMUM=3.5, ${cause}` };
}

/** What is known before CMake runs. A preset only advises, since CMake is not given its file. */
function declaredMinimum(request: ExternalBuild): string {
  const { kind, store, presetMinimum = "0" } = request;
  const runsCmake = buildSystemNamed(kind)?.packages.includes("cmake");
  const lists = runsCmake ? readTextIfPresent(join(topFolderOf(request), "CMakeLists.txt")) : undefined;
  const isInReach = store.mayProvide(store.recipes.get(cmakePackageFor(presetMinimum)));
  return newestOf(OLDEST_CMAKE, minimumIn(lists ?? ""), isInReach ? presetMinimum : "0");
}

export async function findCmake({ cmake, store }: ExternalBuild): Promise<string> {
  return cmake ?? findTool("cmake", OLDEST_CMAKE, store);
}

/** The choice holds for the folder that has the tests turned on too, whose request comes from the supplier. */
function withChoice(
  request: ExternalBuild,
  choice: Choice | undefined,
  onFailure: ExternalBuild["onFailure"],
): ExternalBuild {
  const { env, buildTools, supplier } = request;
  return {
    ...request,
    onFailure,
    cmake: choice?.program,
    env: { ...choice?.env, ...env },
    buildTools: choice?.note ? joinBuildTools(buildTools, { first: [dirname(choice.program)] }) : buildTools,
    supplier: supplier && {
      requestFor: async (stage) => withChoice(await supplier.requestFor(stage), choice, onFailure),
      noteConfigured: (configured) => supplier.noteConfigured(configured),
      noteFailure: (step, output) => supplier.noteFailure(step, output),
      get testTools() {
        return supplier.testTools;
      },
    },
  };
}

/** Runs `build`, and again with another CMake while one refuses a part of it. A Makefile may start CMake too. */
export async function withSuitableCmake(
  given: ExternalBuild,
  build: (request: ExternalBuild) => Promise<ExternalResult>,
): Promise<ExternalResult> {
  const { store, folder, counts, emit = store.context.emit } = given;
  const { witness, signal } = store.context;
  const file = join(folder, CMAKE_NEEDS_FILE);
  if (given.rebuild) removeTree(file);
  const declared = declaredMinimum(given);
  let learnt = readCmakeNeeds(folder, witness);
  const onFailure = (output: string): void => {
    learnt = needsAfter(output, learnt);
  };
  for (const { failed } = counts; ; counts.failed = failed) {
    const needs = { least: newestOf(declared, learnt?.least ?? "0"), hasOldPart: learnt?.hasOldPart };
    const choice = needs.hasOldPart || needs.least !== OLDEST_CMAKE ? await choose(needs, store) : undefined;
    // Only now, so that a minimum which nothing meets is forgotten.
    if (learnt) writeIfChanged(file, JSON.stringify({ format: 1, ...learnt }));
    if (choice?.note)
      emit({ type: "notice", level: "note", message: `${given.toolchain.target.name}: ${choice.note}` });
    const hasLearnt = (): boolean =>
      !signal.aborted && (learnt?.hasOldPart !== needs.hasOldPart || !isAtLeast(needs.least, learnt?.least ?? "0"));
    try {
      const result = await build(withChoice(given, choice, onFailure));
      if (!result.failure || !hasLearnt()) return result;
    } catch (error) {
      if (!(error instanceof BuildError) || !hasLearnt()) throw error;
    }
  }
}
