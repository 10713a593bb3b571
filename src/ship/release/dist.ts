import { existsSync, mkdirSync, renameSync, rmSync, statSync } from "node:fs";
import { basename, join, resolve } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import type { ProjectIdentity } from "../../backend/backend.ts";
import { recordFailure } from "../../backend/build.ts";
import { checkFile, claimFolder, recordState, removeFolder } from "../../outputs/claims.ts";
import { withTargetLock } from "../../outputs/locks.ts";
import { MARKER } from "../../project/files/own-outputs.ts";
import { loadProject } from "../../project/load/load.ts";
import { type Session, type SessionOptions, withSession } from "../../resolve/session.ts";
import type { Context } from "../../system/context.ts";
import { BuildError, usageError } from "../../system/errors.ts";
import type { TargetResult } from "../../system/events.ts";
import { namesIn, readRecord, writeIfChanged } from "../../system/files.ts";
import { groupedBy } from "../../system/memo.ts";
import { allFinished } from "../../system/pool.ts";
import type { Target } from "../../target/model.ts";
import { checksumsPath, DIST, distFolder, writeChecksums } from "./checksums.ts";
import { EXTENSIONS, type ReleaseIdentity, releaseIdentity, releaseName } from "./names.ts";
import { checkPacking, type PackOptions, type PackResult } from "./pack.ts";
import { releaseTime } from "./settings.ts";
import { packUniversal } from "./universal.ts";
import { compareBuilds, inCopy } from "./verify.ts";

export interface DistOptions extends SessionOptions, PackOptions {
  /** Builds a second time, and fails any target whose archive differs. */
  verify?: boolean | undefined;
}

export interface DistTargetResult extends TargetResult {
  /** `path` is absolute, and `files` start from the archive's top folder. */
  archive?: { path: string; sha256: string; bytes: number; files: string[]; verified: boolean };
}

export interface DistResult {
  ok: boolean;
  targets: DistTargetResult[];
  /** The archives that join several of the targets, as for macOS. */
  universal?: { name: string; path: string; sha256: string }[];
  /** The absolute path of SHA256SUMS. Absent where there is no archive. */
  checksums?: string | undefined;
}

/** `__TIME__` counts in seconds. */
const CLOCK_STEP_MS = 1000;

function archivePath({ project }: Session, target: Target, identity: ReleaseIdentity): string {
  return join(distFolder(project), releaseName(identity, target.name) + EXTENSIONS[target.platform.releaseArchive]);
}

async function verify(outcomes: readonly PackResult[], session: Session, options: DistOptions): Promise<void> {
  const { emit, signal } = session.context;
  const names = outcomes.filter(({ packed }) => packed).map(({ target }) => target.name);
  if (names.length === 0) return;
  emit({ type: "notice", level: "note", message: "building again, from a copy in another folder" });
  await sleep(CLOCK_STEP_MS, undefined, { signal });
  await inCopy(session, names, async (copy) => {
    const again = await allFinished((await checkPacking(copy, options)).map((pack) => pack()));
    for (const outcome of outcomes) {
      const second = again.find(({ target }) => target.name === outcome.target.name);
      try {
        if (outcome.packed && second?.packed) compareBuilds(outcome.packed, second.packed);
        else if (second) throw new BuildError(`the second build failed: ${second.result.error?.message}`);
      } catch (error) {
        recordFailure(outcome.result, error, session);
      }
    }
  });
}

function publish(outcome: PackResult, session: Session, verified: boolean): DistTargetResult {
  const { target, packed } = outcome;
  const result: DistTargetResult = outcome.result;
  if (!packed || !result.ok) return result;
  try {
    const path = archivePath(session, target, packed.identity);
    mkdirSync(distFolder(session.project), { recursive: true });
    checkFile(session.project, path);
    recordState(session.project, path, `sha256:${packed.sha256}`);
    writeIfChanged(identityFile(session, target), JSON.stringify({ format: 1, ...packed.identity }));
    renameSync(packed.file, path);
    restoreWithdrawn(session, target);
    const files = packed.tree.members().map((member) => member.path);
    result.archive = { path, sha256: packed.sha256, bytes: statSync(path).size, files, verified };
  } catch (error) {
    recordFailure(result, error, session);
  }
  return result;
}

function universalPath({ project }: Session, name: string, identity: ReleaseIdentity): string {
  return join(distFolder(project), releaseName(identity, name) + EXTENSIONS.tar);
}

async function publishUniversal(outcomes: readonly PackResult[], session: Session): Promise<DistResult["universal"]> {
  const { project, context } = session;
  const joinable = outcomes.filter(
    ({ result, packed, target }) => result.ok && packed?.lipo && target.platform.universalName,
  );
  const published: DistResult["universal"] = [];
  for (const [name, group] of groupedBy(joinable, ({ target }) => target.platform.universalName ?? "")) {
    const [first, ...others] = group.flatMap(({ packed }) => packed ?? []);
    if (!first || others.length === 0 || new Set(group.map(({ target }) => target.arch)).size < group.length) continue;
    try {
      const { file, sha256 } = await packUniversal(name, [first, ...others], releaseTime(context.env), context);
      const path = universalPath(session, name, first.identity);
      checkFile(project, path);
      recordState(project, path, `sha256:${sha256}`);
      renameSync(file, path);
      published.push({ name, path, sha256 });
      context.emit({
        type: "notice",
        level: "note",
        message: `${basename(path)} holds the programs for each processor`,
      });
    } catch (error) {
      for (const { result } of group.slice(0, 1)) recordFailure(result, error, session);
    }
  }
  return published;
}

function checkNames(session: Session): void {
  if (session.targets.some(({ name }) => name === DIST)) {
    throw usageError(`a profile named "${DIST}" would share its folder with the archives`, { hint: "Rename it." });
  }
}

function noteNames({ project, context }: Session, identity: ReleaseIdentity): void {
  const say = (message: string): void => context.emit({ type: "notice", level: "note", message });
  const taken = (["name", "version"] as const).filter((key) => identity[key] !== project[key]);
  if (taken.length > 0)
    say(`the archives take ${taken.map((key) => `the ${key} ${identity[key]}`).join(" and ")} from ${project.adapter}`);
  if (identity.version === undefined)
    say('the project has no "version" in build.yaml, so the archive names have no version');
}

/** Another build system tells its name only once it has run, so the last one is kept beside the target's outputs. */
function identityFile({ project }: Session, target: Target): string {
  return resolve(project.root, project.buildDir, target.name, ".dist", "identity.json");
}

function lastIdentity(session: Session, target: Target): ReleaseIdentity {
  const last = readRecord<ProjectIdentity & { format: 1 }>(identityFile(session, target), 1);
  return releaseIdentity(session.project, session.project.adapter && last);
}

function withdrawnFolder({ project }: Session, target: Target): string {
  return resolve(project.root, project.buildDir, target.name, ".dist-withdrawn");
}

/** Another build system may turn out to have a new version, and then the archive is that of an earlier release. */
function withdraw(path: string, session: Session, target: Target): void {
  if (!session.project.adapter || !existsSync(path)) return void rmSync(path, { force: true });
  claimFolder(session.project, withdrawnFolder(session, target));
  renameSync(path, join(withdrawnFolder(session, target), basename(path)));
}

/** Puts back the archives of other names than the one that was just published. */
function restoreWithdrawn(session: Session, target: Target): void {
  const folder = withdrawnFolder(session, target);
  for (const name of namesIn(folder).filter((one) => one !== MARKER)) {
    const path = join(distFolder(session.project), name);
    if (!existsSync(path)) renameSync(join(folder, name), path);
  }
  removeFolder(folder);
}

/** Builds and packs each target. One that fails is left with no archive, and does not stop the others. */
export function dist(given: DistOptions, context: Context): Promise<DistResult> {
  const { targets, arch, triple, sysroot } = given;
  const namesNoTarget = !targets?.length && [arch, triple, sysroot].every((one) => one === undefined);
  const isAll = namesNoTarget && loadProject(given, context.witness).targets !== undefined;
  const options = { ...given, config: given.config ?? "Release", targets: isAll ? ["all"] : targets };
  return withSession(options, context, async (session) => {
    checkNames(session);
    const packings = await checkPacking(session, options);
    return withTargetLock(session.project, DIST, context, async () => {
      const expected = session.targets.map((target) => lastIdentity(session, target));
      const archives = session.targets.map((target, at) =>
        archivePath(session, target, expected[at] as ReleaseIdentity),
      );
      const joined = session.targets.flatMap(({ platform: { universalName: name } }, at) =>
        name ? universalPath(session, name, expected[at] as ReleaseIdentity) : [],
      );
      for (const path of [...archives, ...joined, checksumsPath(session.project)]) checkFile(session.project, path);
      // Remove old archives first, so that a killed command cannot leave one that looks like its result.
      for (const [at, path] of archives.entries()) withdraw(path, session, session.targets[at] as Target);
      for (const path of joined) rmSync(path, { force: true });
      writeChecksums(session, expected);
      const outcomes = await allFinished(packings.map((pack) => pack()));
      const made = outcomes.flatMap(({ packed }) => packed?.identity ?? []);
      if (made[0]) noteNames(session, made[0]);
      if (options.verify) await verify(outcomes, session, options);
      const results = outcomes.map((outcome) => publish(outcome, session, options.verify === true));
      const universal = await publishUniversal(outcomes, session);
      return {
        ...(universal?.length ? { universal } : {}),
        ok: results.every(({ ok }) => ok),
        targets: results,
        checksums: writeChecksums(session, made.length > 0 ? made : expected),
      };
    });
  });
}
