import { join } from "node:path";
import { cachePath } from "../system/cache-folders.ts";
import { namesIn, readRecord, writeAtomically } from "../system/files.ts";
import { sha256 } from "../system/hash.ts";
import type { Variables } from "../system/template.ts";
import type { PinnedFile } from "./transfer.ts";

/** Debian's programs, tied to the loader and libraries of their own package. Paths start from its root. */
export interface Binding {
  programs: string[];
  loader: string;
  libraries: string[];
  /** The absolute root that the programs name now. */
  root: string;
}

export interface Receipt {
  format: 1;
  name: string;
  /** The digest of the recipe that made it. Absent for an imported package. */
  recipe?: string;
  importedFrom?: string;
  /** One list for each of the recipe's sources. */
  files: PinnedFile[][];
  provides: Record<string, string>;
  binding?: Binding;
  installed: string;
  bytes: number;
}

/** An installed package. `id` follows from its recipe and files, so a path below `root` names one content. */
export interface Package {
  name: string;
  id: string;
  /** Holds the receipt, the manifest and `root`. */
  folder: string;
  root: string;
  receipt: Receipt;
}

export function storeFolder(cache: string): string {
  return cachePath(cache, "store");
}

export function receiptPath(folder: string): string {
  return join(folder, "receipt.json");
}

export function packageIdOf(digest: string, files: readonly (readonly PinnedFile[])[]): string {
  return sha256([digest, ...files.flat().map((file) => file.sha256)].join(" ")).slice(0, 12);
}

export function writeReceipt(folder: string, receipt: Receipt): void {
  writeAtomically(receiptPath(folder), `${JSON.stringify(receipt, undefined, 2)}\n`);
}

export function isPackageId(name: string): boolean {
  return /^[0-9a-f]{12}$/.test(name);
}

const isText = (value: unknown): boolean => typeof value === "string";
const isListOf = <T>(list: T[], isItem: (item: T) => boolean): boolean => Array.isArray(list) && list.every(isItem);

/** Written by hand, since the entry point loads this file and must not load zod. */
function isValid({ files, provides, binding, importedFrom = "", installed, bytes }: Receipt): boolean {
  const isPin = (file: PinnedFile): boolean => [file?.name, file?.version, file?.path, file?.sha256].every(isText);
  const isBound = (one: Binding): boolean =>
    [one?.programs, one?.libraries, [one?.loader, one?.root]].every((list) => isListOf(list, isText));
  return (
    isListOf(files, (list) => isListOf(list, isPin)) &&
    provides instanceof Object &&
    [...Object.values(provides), importedFrom, installed].every((text) => isText(text) && !text.includes("\0")) &&
    (binding === undefined || isBound(binding)) &&
    !Number.isNaN(Date.parse(installed)) &&
    typeof bytes === "number"
  );
}

/** A package with a damaged receipt counts as absent. */
export function readPackage(cache: string, name: string, id: string): Package | undefined {
  const folder = join(storeFolder(cache), name, id);
  const receipt = readRecord<Receipt>(receiptPath(folder), 1);
  return receipt && isValid(receipt) ? { name, id, folder, root: join(folder, "root"), receipt } : undefined;
}

/** Newest first. */
export function versionsOf(cache: string, name: string): Package[] {
  return namesIn(join(storeFolder(cache), name))
    .filter(isPackageId)
    .flatMap((id) => readPackage(cache, name, id) ?? [])
    .sort((a, b) => (a.receipt.installed < b.receipt.installed ? 1 : -1));
}

export function installedPackages(cache: string): Package[] {
  return namesIn(storeFolder(cache)).flatMap((name) => versionsOf(cache, name));
}

/** `{role}` for each package's root, and `{role.name}` for what it provides. */
export function packageVariables(packages: Readonly<Record<string, Package>>): Variables {
  return Object.fromEntries(
    Object.entries(packages).flatMap(([role, { root, receipt }]) => [
      [role, root],
      ...Object.entries(receipt.provides).map(([name, path]) => [`${role}.${name}`, join(root, path)]),
    ]),
  );
}

/** For files that a package creates while in use, such as a Wine prefix. They are removed with the package. */
export function stateFolder(found: Package): string {
  return join(found.folder, "state");
}
