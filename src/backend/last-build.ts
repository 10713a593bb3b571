import { existsSync } from "node:fs";
import { dirname, resolve } from "node:path";
import { claimFolder } from "../outputs/claims.ts";
import { outputFolder } from "../plan/layout.ts";
import { LOCKS_FOLDER } from "../project/files/build-dir.ts";
import type { Session } from "../resolve/session.ts";
import { asBuildError } from "../system/errors.ts";
import type { TargetResult } from "../system/events.ts";
import { readRecord, writeAtomically } from "../system/files.ts";

export interface LastBuild extends Pick<TargetResult, "ok" | "actions" | "products" | "error" | "durationMs"> {
  format: 1;
  endedAt: string;
}

function pathOf({ project, config }: Session, name: string): string {
  return resolve(project.root, outputFolder(project, { name }, config.name), ".last-build.json");
}

export function lastBuildOf(session: Session, target: string): LastBuild | undefined {
  const record = readRecord<LastBuild>(pathOf(session, target), 1);
  return record?.actions && record.products && record.endedAt ? record : undefined;
}

/** Records the build for `build status`. A build that was already up to date keeps the previous successful record. */
export function recordLastBuild(
  { name, ok, actions, products, error, durationMs }: TargetResult,
  session: Session,
): void {
  const { root, buildDir } = session.project;
  // A failure may come before the build folder is made, which is known as ours by its locks.
  if (!existsSync(resolve(root, buildDir, LOCKS_FOLDER))) return;
  if (ok && actions.ran + actions.cached === 0 && lastBuildOf(session, name)?.ok) return;
  const record: LastBuild = { format: 1, endedAt: new Date().toISOString(), ok, actions, products, error, durationMs };
  try {
    claimFolder(session.project, dirname(pathOf(session, name)));
    writeAtomically(pathOf(session, name), JSON.stringify(record));
  } catch (thrown) {
    if (!asBuildError(thrown)) throw thrown;
  }
}
