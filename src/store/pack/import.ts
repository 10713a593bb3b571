import { existsSync } from "node:fs";
import { dirname, isAbsolute, join } from "node:path";
import * as z from "zod";
import { asBuildError, BuildError } from "../../system/errors.ts";
import { removeTree } from "../../system/files.ts";
import { sha256 } from "../../system/hash.ts";
import { moveIntoPlace, withStagingArea } from "../install/publish.ts";
import type { ReportProgress } from "../install/sources.ts";
import { damageIn, writeManifest } from "../manifest.ts";
import { type Package, type Receipt, readPackage, writeReceipt } from "../receipt.ts";
import type { Store } from "../store.ts";
import { memberPath } from "../unpack/confined-paths.ts";
import { mayHavePlaceholders } from "../unpack/links.ts";
import { ArchiveError, damaged, refused } from "../unpack/member.ts";
import { TreeWriter } from "../unpack/tree-writer.ts";
import { type PackEntry, PackReader, parseRecord } from "./format.ts";

export interface ImportedPackage {
  found: Package;
  /** False if the store already had an undamaged copy. */
  isNew: boolean;
}

/** Later commands join these to the package's root, and write to some. */
const innerPath = z
  .string()
  .refine((path) => !isAbsolute(path) && !/^[a-z]:|\0|(?:^|[\\/])\.\.(?:[\\/]|$)/i.test(path));

const pinnedFile = z.looseObject({ name: z.string(), version: z.string(), path: z.string(), sha256: z.string() });
const receiptSchema = z.looseObject({
  format: z.literal(1),
  name: z.string(),
  recipe: z.string().optional(),
  importedFrom: z.string().optional(),
  files: z.array(z.array(pinnedFile)),
  provides: z.record(z.string(), innerPath),
  binding: z
    .object({ programs: z.array(innerPath), loader: innerPath, libraries: z.array(innerPath), root: z.string() })
    .optional(),
  installed: z.string(),
  bytes: z.number().nonnegative(),
});
const manifestSchema = z.object({ format: z.literal(1), entries: z.record(z.string(), z.string()) });

async function checkedRecord<T>(
  reader: PackReader,
  entry: PackEntry,
  kind: "receipt" | "manifest",
  schema: z.ZodType<T>,
): Promise<T> {
  const path = `${entry.name}/${entry.id}/${kind}.json`;
  const content = await reader.record(path);
  if (sha256(content) !== entry[kind]) throw damaged(`${path} was changed`);
  return parseRecord(path, content, schema);
}

async function unpackRoot(reader: PackReader, prefix: string, root: string, onFile: () => void): Promise<void> {
  const tree = new TreeWriter(root, false);
  let hasLinks = false;
  for (let member = await reader.take(prefix); member; member = await reader.take(prefix)) {
    const path = memberPath(member.path, 3);
    if (member.kind === "folder") tree.addFolder(path, member, true);
    else if (path === "") throw refused(member.path, "is not a folder");
    else if (member.kind === "file") await tree.addFile(path, member);
    else if (member.kind === "symlink") tree.addSymlink(path, member);
    else throw refused(member.path, "is not a file, folder or symbolic link");
    hasLinks ||= member.kind === "symlink";
    if (member.kind !== "folder") onFile();
  }
  tree.finish();
  if (!hasLinks || !mayHavePlaceholders()) return;
  throw new BuildError(`the package ${prefix.split("/")[0]} holds symbolic links, which this machine's store cannot`, {
    hint: "Export the pack on a machine of the same kind as this one, or let Crossway download the package.",
  });
}

/** The caller holds the install lock. Nothing of the package is started: its first use ties it to its new place. */
async function receive(
  reader: PackReader,
  entry: PackEntry,
  store: Store,
  report: ReportProgress,
): Promise<ImportedPackage> {
  const { context } = store;
  const { name, id } = entry;
  const receipt = (await checkedRecord(reader, entry, "receipt", receiptSchema)) as Receipt;
  const manifest = await checkedRecord(reader, entry, "manifest", manifestSchema);
  if (receipt.name !== name) throw damaged(`the receipt of ${name} is for another package`);
  const prefix = `${name}/${id}/root/`;
  const present = readPackage(context.cache, name, id);
  if (present && (await damageIn(present.folder)).length === 0) {
    while (await reader.take(prefix)) context.signal.throwIfAborted();
    return { found: present, isNew: false };
  }
  return withStagingArea(name, context, report, async ({ root, work }) => {
    const staged = dirname(root);
    const total = Object.keys(manifest.entries).length;
    let done = 0;
    await unpackRoot(reader, prefix, root, () => {
      context.signal.throwIfAborted();
      report({ phase: "unpacking", unit: "files", done: Math.min(++done, total), total });
    });
    report({ phase: "verifying" });
    removeTree(work);
    writeManifest(staged, manifest);
    const [problem] = await damageIn(staged);
    if (problem !== undefined) throw damaged(`in ${name}, ${problem}`);
    const absent = Object.values(receipt.provides).find((path) => !existsSync(join(root, path)));
    if (absent !== undefined) throw damaged(`${name} lacks ${absent}`);
    const renewed = { ...receipt, installed: new Date().toISOString() };
    writeReceipt(staged, renewed);
    return { found: moveIntoPlace(staged, id, renewed), isNew: true };
  });
}

async function receiveAll(reader: PackReader, store: Store, imported: ImportedPackage[]): Promise<void> {
  const { host, packages } = await reader.index();
  const here = store.context.host.name;
  if (host !== here) {
    throw new ArchiveError(`its packages are for ${host}, and this machine is ${here}`, {
      hint: `Export them on a ${here} machine.`,
    });
  }
  for (const entry of packages) {
    await store.change(entry.name, async (report) => {
      const one = await receive(reader, entry, store, report);
      imported.push(one);
      return one.found;
    });
  }
  const stray = await reader.peek();
  if (stray) throw refused(stray.path, "belongs to no package of its index");
}

/** Adds a pack's packages to the store, each one whole and verified or not at all. */
export async function readPack(file: string, store: Store): Promise<ImportedPackage[]> {
  const imported: ImportedPackage[] = [];
  let reader: PackReader | undefined;
  try {
    reader = new PackReader(file, store.context.env);
    await receiveAll(reader, store, imported);
    return imported;
  } catch (error) {
    store.context.signal.throwIfAborted();
    const failure = asBuildError(error);
    if (!failure) throw error;
    const kept = imported.filter(({ isNew }) => isNew).map(({ found }) => found.name);
    const state = kept.length > 0 ? `These packages were verified and stay installed: ${kept.join(", ")}.` : "";
    const hint = [failure.hint, state].filter(Boolean).join(" ") || undefined;
    throw new BuildError(`cannot import ${file}: ${failure.message}`, { hint, cause: error });
  } finally {
    await reader?.close();
  }
}
