import { existsSync } from "node:fs";
import { join, parse, resolve } from "node:path";
import { mayReplace, writeRecorded } from "../../outputs/claims.ts";
import type { Project } from "../../project/model.ts";
import { readRecord } from "../../system/files.ts";
import { recordPath } from "./record.ts";

export const DEFAULT_PREFIX = "/usr/local";

/** Where a project is installed. Both are absolute. */
export interface Destination {
  prefix: string;
  destdir?: string | undefined;
}

interface DestinationsFile {
  format: 1;
  destinations: Destination[];
}

/** The folder that the files go to. */
export function installRootOf({ prefix, destdir }: Destination): string {
  return destdir === undefined ? prefix : join(destdir, prefix.slice(parse(prefix).root.length));
}

function destinationsFile({ root, buildDir }: Project): string {
  return resolve(root, buildDir, ".installs.json");
}

/** The destinations where this checkout is still installed. They let `uninstall` work without --prefix. */
export function knownDestinations(project: Project): Destination[] {
  const noted = readRecord<DestinationsFile>(destinationsFile(project), 1)?.destinations ?? [];
  return noted.filter((one) => existsSync(join(installRootOf(one), recordPath(project.name))));
}

export function recordDestination(project: Project, destination: Destination): void {
  const others = knownDestinations(project).filter((one) => installRootOf(one) !== installRootOf(destination));
  if (!mayReplace(project, destinationsFile(project))) return;
  writeRecorded(
    project,
    destinationsFile(project),
    JSON.stringify({ format: 1, destinations: [...others, destination] } satisfies DestinationsFile),
  );
}
