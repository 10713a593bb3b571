import { mkdirSync } from "node:fs";
import { tmpdir } from "node:os";
import { join, resolve } from "node:path";
import { recordFailure } from "../../backend/build.ts";
import { checkFile, checkFolder, claimEmptyFolder, removeFolder } from "../../outputs/claims.ts";
import { withTargetLock } from "../../outputs/locks.ts";
import { type Session, type SessionOptions, withSession } from "../../resolve/session.ts";
import { loadTestedProject } from "../../resolve/tested-project.ts";
import type { Context } from "../../system/context.ts";
import { BuildError, usageError } from "../../system/errors.ts";
import type { TargetResult } from "../../system/events.ts";
import { isInside, readTextIfPresent, removeIfEmpty, removeTree, temporaryName } from "../../system/files.ts";
import { allFinished } from "../../system/pool.ts";
import type { Target } from "../../target/model.ts";
import { checkTestsExist, testSession } from "../test.ts";
import { checkCompiler, instrumented, reportToolsFor } from "./compilers.ts";
import { addLcov, type Counts } from "./counts.ts";
import { dropMarked, marksIn } from "./markers.ts";
import { Profiles } from "./profiles.ts";
import { sourceNamer } from "./sources.ts";

export interface CoverageOptions extends SessionOptions {
  /** Globs from the project's root, beside those of the project file. */
  exclude?: readonly string[] | undefined;
  /** The minimum line coverage, in percent. Overrides the project file. */
  failUnder?: number | undefined;
}

export interface Measurement {
  name: string;
  root: string;
  buildDir: string;
  /** Where the reports go. */
  folder: string;
  failUnder: number | undefined;
  /** `counts` is absent for a target that was not measured. */
  targets: { result: TargetResult; counts?: Counts }[];
  /** Of all targets together. */
  counts: Counts;
}

export const REPORTS = { lcov: "lcov.info", html: "html" };

async function check(session: Session, names: readonly string[]): Promise<void> {
  const { config, targets } = session;
  if (config.base !== "Coverage") {
    throw usageError(`the config ${config.name} is not instrumented for coverage`, {
      hint: 'Leave --config out, or name one that has "extends: Coverage".',
    });
  }
  checkTestsExist(session, names);
  for (const target of targets) await checkCompiler(target, session);
}

/** An lcov report for each product, so that code which no test reaches, or even links, counts too. */
async function reportsOf(
  target: Target,
  result: TargetResult,
  profiles: Profiles,
  session: Session,
): Promise<string[]> {
  const tools = await reportToolsFor(target, session);
  const products = result.products.map((product) => ({ product, raw: profiles.of(product, result.products, target) }));
  if (result.ok && result.tests.length > 0 && products.every(({ raw }) => raw.length === 0)) {
    throw new BuildError("the tests wrote no profile", {
      hint: "They must end through exit(), keep LLVM_PROFILE_FILE, and be able to write to the build folder.",
    });
  }
  return allFinished(products.map(({ product, raw }) => profiles.export(product.path, raw, tools, session.context)));
}

/** Applies the LCOV_EXCL comments in the sources to the total and to each target's counts. */
function obeyMarkers(
  { targets, counts }: Pick<Measurement, "targets" | "counts">,
  { project, context }: Session,
): void {
  for (const path of counts.keys()) {
    const marks = marksIn(readTextIfPresent(join(project.root, path)) ?? "");
    for (const line of marks.unclosed) {
      const message = `${path}:${line}: this LCOV_EXCL section has no STOP, so it excludes nothing`;
      context.emit({ type: "notice", level: "warning", message });
    }
    for (const one of [{ counts }, ...targets]) {
      const file = one.counts?.get(path);
      if (file) dropMarked(file, marks);
    }
  }
}

async function measure(
  session: Session,
  names: readonly string[],
  profiles: Profiles,
  nameOf: (path: string) => string | undefined,
): Promise<Pick<Measurement, "targets" | "counts">> {
  const targets = await allFinished(session.targets.map((target) => instrumented(target, session)));
  const tested = await testSession({ ...session, targets }, names, (runner, target, { products }) => {
    // Discard the profiles of programs that ran during the build, because they are not tests.
    profiles.forget(products, target);
    return profiles.watching(runner, target);
  });
  const all: Counts = new Map();
  const measured = tested.targets.map(async (result, index): Promise<Measurement["targets"][number]> => {
    if (result.error) return { result };
    try {
      const counts: Counts = new Map();
      for (const report of await reportsOf(session.targets[index] as Target, result, profiles, session))
        for (const into of [counts, all]) addLcov(into, report, nameOf);
      return { result, counts };
    } catch (error) {
      recordFailure(result, error, session);
      return { result };
    }
  });
  return { targets: await allFinished(measured), counts: all };
}

/** Builds with LLVM's counters, runs the named tests or all on every target, and adds up what they reached. */
export function coverage(names: readonly string[], options: CoverageOptions, given: Context): Promise<Measurement> {
  const project = loadTestedProject(options, given);
  const { root, name, buildDir } = project;
  const buildFolder = resolve(root, buildDir);
  const folder = join(buildFolder, "coverage");
  // The runtime would read a % in the path as a pattern.
  const scratch = folder.includes("%") ? temporaryName(join(tmpdir(), "profiles")) : join(folder, ".profiles");
  const raw = temporaryName(join(scratch, "run"));
  const profiles = new Profiles(raw);
  // The host's CXX belongs to the compiler that clang replaces.
  const compilers = options.toolchain === undefined && given.host.os === "linux" ? { CXX: undefined } : {};
  const context = { ...given, env: { ...given.env, ...compilers, ...profiles.env } };
  return withSession(
    { ...options, config: options.config ?? "Coverage", load: () => project },
    context,
    async (session) => {
      await check(session, names);
      const own = project.files.flatMap(({ value }) => value.coverage ?? []);
      const exclude = [...own.flatMap((one) => one.exclude ?? []), ...(options.exclude ?? [])];
      const failUnder = [...own, options].findLast((one) => one.failUnder !== undefined)?.failUnder;
      // No target's name starts with a dot.
      return withTargetLock(project, ".coverage", context, async () => {
        const [lcov, pages] = [join(folder, REPORTS.lcov), join(folder, REPORTS.html)];
        checkFile(project, lcov);
        checkFolder(project, pages);
        removeTree(lcov);
        removeFolder(pages);
        if (isInside(folder, scratch)) claimEmptyFolder(project, scratch);
        mkdirSync(raw, { recursive: true });
        try {
          const measured = await measure(session, names, profiles, sourceNamer({ root, buildFolder }, exclude));
          obeyMarkers(measured, session);
          return { name, root, buildDir, folder, failUnder, ...measured };
        } finally {
          removeFolder(scratch);
          removeIfEmpty(folder);
        }
      });
    },
  );
}
