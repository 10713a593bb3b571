import { mkdirSync, readFileSync, statSync, writeFileSync } from "node:fs";
import { dirname, join } from "node:path";
import { unescape as percentDecode } from "node:querystring";
import { buffer } from "node:stream/consumers";
import { setImmediate } from "node:timers/promises";
import { BuildError } from "../../system/errors.ts";
import { remembered } from "../../system/memo.ts";
import { allFinished, JobPool } from "../../system/pool.ts";
import type { StagingArea } from "../install/steps.ts";
import { fetchRelease } from "../net/release.ts";
import type { PinnedFile } from "../transfer.ts";
import { memberPath } from "../unpack/confined-paths.ts";
import { ArchiveError, ExpansionLimit } from "../unpack/member.ts";
import { zipMembers } from "../unpack/zip.ts";
import { cabinetMembers } from "./cabinet.ts";
import { fileNamed, type PayloadSelection } from "./channel.ts";
import { type MsiFile, msiFiles } from "./msi.ts";

/** The SDK also holds sources, other processors' libraries and metadata. */
const WANTED_OF_SDK =
  /Windows Kits\/10\/(?:Include\/[^/]+\/(?:ucrt|shared|um|winrt)|Lib\/[^/]+\/(?:ucrt|um)\/(?:x64|arm64))\/.+/i;

type Write = (path: string, content: Buffer) => void;

/** Writes as Windows would: packages spell one folder in several ways, and the first spelling stands. */
function caseMergingWriter(root: string): Write {
  const places = new Map<string, string>();
  const placeOf = (folder: string, name: string): string =>
    remembered(places, join(folder, name.toLowerCase()), () => join(folder, name));
  return (path, content) => {
    const place = memberPath(path.replaceAll("\\", "/"), 0).split("/").reduce(placeOf, root);
    mkdirSync(dirname(place), { recursive: true });
    writeFileSync(place, content);
  };
}

async function reading<T>({ name }: PinnedFile, read: () => T | Promise<T>): Promise<T> {
  try {
    return await read();
  } catch (error) {
    if (!(error instanceof ArchiveError)) throw error;
    throw new BuildError(`Cannot unpack ${name}: ${error.message}`, { hint: "Nothing was installed.", cause: error });
  }
}

async function unpackVsix(archive: string, write: Write, signal: AbortSignal): Promise<void> {
  for await (const member of zipMembers(archive, new ExpansionLimit(statSync(archive).size))) {
    signal.throwIfAborted();
    const path = /^Contents[\\/](.+)/i.exec(percentDecode(member.path))?.[1];
    if (path && member.kind === "file") write(path, await buffer(member.content()));
  }
}

function unpackCabinet(archive: string, files: readonly MsiFile[], write: Write): void {
  const missing = new Map<string, string[]>();
  for (const { key, path } of files) remembered(missing, key, () => []).push(path);
  for (const [key, content] of cabinetMembers(readFileSync(archive), (name) => missing.has(name))) {
    for (const path of missing.get(key) ?? []) write(path, content);
    missing.delete(key);
  }
  if (missing.size > 0) throw new ArchiveError(`it lacks ${[...missing.values()][0]?.[0]}`);
}

/** Fetches the selection and unpacks it into the work folder. Returns the cabinets that were used. */
export async function unpackPayloads(
  { vsix, msi, cabinets }: PayloadSelection,
  staging: StagingArea,
): Promise<PinnedFile[]> {
  const { context, report, work } = staging;
  const [pool, received, archives] = [new JobPool(4), new Map<PinnedFile, number>(), new Map<PinnedFile, string>()];
  const onBytes = (file: PinnedFile, bytes: number): void => {
    received.set(file, bytes);
    report({ phase: "downloading", unit: "bytes", done: [...received.values()].reduce((a, b) => a + b) });
  };
  const fetchAll = (files: readonly PinnedFile[]): Promise<unknown> =>
    allFinished(
      files.map((file) => pool.run(async () => archives.set(file, await fetchRelease(file, context, onBytes)))),
    );
  const archiveOf = (file: PinnedFile): string => archives.get(file) as string;

  await fetchAll(msi);
  const contents = new Map<PinnedFile, MsiFile[]>();
  for (const database of msi) {
    for (const file of await reading(database, () => msiFiles(readFileSync(archiveOf(database))))) {
      const path = WANTED_OF_SDK.exec(file.path)?.[0];
      if (path && file.cabinet)
        remembered(contents, fileNamed(file.cabinet, cabinets), () => []).push({ ...file, path });
    }
  }
  const holders = [...vsix, ...contents.keys()];
  await fetchAll(holders);

  const write = caseMergingWriter(work);
  for (const [done, file] of holders.entries()) {
    report({ phase: "unpacking", unit: "files", done, total: holders.length });
    // Cabinets are decoded without a pause, so this is where a signal gets its turn.
    await setImmediate(undefined, { signal: context.signal });
    const [archive, files] = [archiveOf(file), contents.get(file)];
    await reading(file, () =>
      files ? unpackCabinet(archive, files, write) : unpackVsix(archive, write, context.signal),
    );
  }
  return [...contents.keys()];
}
