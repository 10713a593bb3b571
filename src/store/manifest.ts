import { readlinkSync, statSync } from "node:fs";
import { join } from "node:path";
import { readRecord, walk, writeAtomically } from "../system/files.ts";
import { sha256, sha256OfFile, sha256OfFileSync } from "../system/hash.ts";
import { statIfPresent } from "../system/stamp.ts";

/** Each file's hash (with `*` after a program's) or `-> target`, by path. */
export interface FileManifest {
  format: 1;
  entries: Record<string, string>;
}

export const NO_MANIFEST = "its list of files is missing or damaged";
const LARGE_FILE = 1 << 20;

export async function describeFile(file: string): Promise<{ entry: string; size: number }> {
  const { size, mode } = statSync(file);
  const hash = size < LARGE_FILE ? sha256OfFileSync(file) : await sha256OfFile(file);
  return { entry: mode & 0o100 ? `${hash}*` : hash, size };
}

export async function takeManifest(root: string): Promise<{ manifest: FileManifest; bytes: number; digest: string }> {
  const entries: Record<string, string> = {};
  let bytes = 0;
  for (const [path, found] of walk(root)) {
    const file = join(root, path);
    const { entry, size } = found.isSymbolicLink()
      ? { entry: `-> ${readlinkSync(file)}`, size: 0 }
      : await describeFile(file);
    entries[path] = entry;
    bytes += size;
  }
  return { manifest: { format: 1, entries }, bytes, digest: sha256(JSON.stringify(entries)) };
}

export function manifestPath(folder: string): string {
  return join(folder, "manifest.json");
}

export function readManifest(folder: string): FileManifest | undefined {
  const manifest = readRecord<FileManifest>(manifestPath(folder), 1);
  const isValid = ([path, entry]: [string, unknown]): boolean => typeof entry === "string" && !path.includes("\0");
  return manifest?.entries instanceof Object && Object.entries(manifest.entries).every(isValid) ? manifest : undefined;
}

export function writeManifest(folder: string, manifest: FileManifest): void {
  writeAtomically(manifestPath(folder), JSON.stringify(manifest));
}

/** How the package in `folder` differs from what was installed. */
export async function damageIn(folder: string): Promise<string[]> {
  const recorded = readManifest(folder)?.entries;
  if (!recorded) return [NO_MANIFEST];
  const root = join(folder, "root");
  if (!statIfPresent(root)?.isDirectory()) return ["all its files are missing"];
  const { entries } = (await takeManifest(root)).manifest;
  return [...new Set([...Object.keys(recorded), ...Object.keys(entries)])]
    .filter((path) => recorded[path] !== entries[path])
    .map((path) => `${path} ${path in entries ? (path in recorded ? "was changed" : "was added") : "is missing"}`);
}
