import { bareRelations, checksums, field, isPoolPath, isSha256 } from "./control.ts";

export type PoolFile = [path: string, sha256: string, size: number];

/** What is kept of one package. A tuple, because an index stores some 70,000 of them. */
export type IndexEntry = [version: string, files: PoolFile[], depends: string];

export interface ListedPackage {
  name: string;
  provides: string[];
  entry: IndexEntry;
}

const UPSTREAM_TARBALL = /(?<!\.debian)\.tar\.\w+$/;

function binaryFiles(paragraph: string): PoolFile[] {
  return [[field(paragraph, "Filename"), field(paragraph, "SHA256"), Number(field(paragraph, "Size") || Number.NaN)]];
}

function sourceFiles(paragraph: string): PoolFile[] {
  const folder = field(paragraph, "Directory");
  return checksums(field(paragraph, "Checksums-Sha256"))
    .filter(({ name }) => UPSTREAM_TARBALL.test(name))
    .map(({ name, sha256, size }) => [`${folder}/${name}`, sha256, size]);
}

function isValid([path, sha256, size]: PoolFile): boolean {
  return isPoolPath(path) && isSha256(sha256) && Number.isSafeInteger(size) && size >= 0;
}

export function isPackageName(name: string): boolean {
  return /^[a-z0-9][a-z0-9+.-]*$/.test(name);
}

/** Undefined for a paragraph whose files could not be fetched and checked. */
export function listedPackage(paragraph: string, isSource: boolean): ListedPackage | undefined {
  const name = field(paragraph, "Package");
  const version = field(paragraph, "Version");
  const files = isSource ? sourceFiles(paragraph) : binaryFiles(paragraph);
  if (!isPackageName(name) || !/^[\w.+~:-]+$/.test(version) || files.length === 0 || !files.every(isValid)) {
    return undefined;
  }
  const depends = [field(paragraph, "Pre-Depends"), field(paragraph, "Depends")].filter(Boolean).join(",");
  const provides = bareRelations(field(paragraph, "Provides")).split(",").filter(isPackageName);
  return { name, provides, entry: [version, files, bareRelations(depends)] };
}
