import { rmSync } from "node:fs";
import { join, resolve } from "node:path";
import { checkFile, writeRecorded } from "../../outputs/claims.ts";
import type { Project } from "../../project/model.ts";
import type { Session } from "../../resolve/session.ts";
import { namesIn } from "../../system/files.ts";
import { sha256OfFileSync } from "../../system/hash.ts";
import { ProfileCatalog } from "../../target/catalog.ts";
import { allProfiles } from "../../target/select.ts";
import { EXTENSIONS, type ReleaseIdentity, releaseName } from "./names.ts";

export const DIST = "dist";

export function distFolder({ root, buildDir }: Project): string {
  return resolve(root, buildDir, DIST);
}

export function checksumsPath(project: Project): string {
  return join(distFolder(project), "SHA256SUMS");
}

/** Lists the archives of these names and versions, whichever command made them. Returns the list's path, if any. */
export function writeChecksums(
  { project, context }: Session,
  identities: readonly ReleaseIdentity[],
): string | undefined {
  const folder = distFolder(project);
  const current = new Set(
    allProfiles(new ProfileCatalog(context.host, context.witness, project))
      .flatMap(({ name, platform }) => [name, platform.universalName ?? name])
      .flatMap((target) => identities.map((identity) => releaseName(identity, target)))
      .flatMap((name) => Object.values(EXTENSIONS).map((extension) => name + extension)),
  );
  const lines = namesIn(folder)
    .filter((name) => current.has(name))
    .map((name) => `${sha256OfFileSync(join(folder, name))}  ${name}\n`);
  const file = checksumsPath(project);
  checkFile(project, file);
  if (lines.length === 0) return void rmSync(file, { force: true });
  writeRecorded(project, file, lines.join(""));
  return file;
}
