import * as fs from "node:fs";
import { join, posix } from "node:path";
import { BuildError } from "../../system/errors.ts";
import { stateOf } from "../../system/file-state.ts";
import { namesIn, readRecord, writeAtomically } from "../../system/files.ts";

const FORMAT = 1;
/** Install records are kept in the install prefix, so that they outlive the build folder. */
const RECORDS = "share/crossway/installed";

/** What one project has installed in one prefix. Paths are relative to the prefix. */
export interface InstallRecord {
  format: typeof FORMAT;
  target: string;
  /** For each file, the states (see `stateOf`) that count as unmodified. There are two during an install. */
  files: Record<string, string[]>;
  /** The folders that installs have created. */
  folders: string[];
}

export function recordPath(project: string): string {
  return `${RECORDS}/${encodeURIComponent(project)}.json`;
}

function readValidRecord(file: string): InstallRecord | undefined {
  const record = readRecord<InstallRecord>(file, FORMAT);
  if (!record?.files || !Array.isArray(record.folders) || !Object.values(record.files).every(Array.isArray))
    return undefined;
  const staysInside = (path: unknown): boolean =>
    typeof path === "string" && posix.normalize(path) === path && !/^(?:\.\.(?:\/|$)|\/)|\\/.test(path);
  return [...Object.keys(record.files), ...record.folders].every(staysInside) ? record : undefined;
}

/** The project's record in `top`, and those of other projects. */
export function readRecords(top: string, project: string): { own?: InstallRecord; others: InstallRecord[] } {
  const file = join(top, recordPath(project));
  const others = namesIn(join(top, RECORDS))
    .map((name) => join(top, RECORDS, name))
    .flatMap((one) => (one === file ? [] : (readValidRecord(one) ?? [])));
  if (stateOf(file) === undefined) return { others };
  const own = readValidRecord(file);
  if (own) return { own, others };
  throw new BuildError(`the record ${file} is damaged, or was written by a newer version of Crossway`, {
    hint: "Delete it, and run `build install --force` to write it again.",
  });
}

export function writeRecord(top: string, project: string, record: Omit<InstallRecord, "format">): void {
  const file = join(top, recordPath(project));
  writeAtomically(file, `${JSON.stringify({ format: FORMAT, ...record }, undefined, 2)}\n`);
  fs.chmodSync(file, 0o644);
}
