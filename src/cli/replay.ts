// The fast path for a build that is up to date. The entry point loads this file first, so it must not import anything
// that is slow to load.
import { fstatSync, writeSync } from "node:fs";
import { join } from "node:path";
import type { Launch } from "../runner/launch.ts";
import { cachePath } from "../system/cache-folders.ts";
import { readChecked } from "../system/checked-record.ts";
import { cacheFolder } from "../system/host.ts";
import { stampOf, statIfPresent } from "../system/stamp.ts";
import type { InputSnapshot } from "../system/witness.ts";
import type { WarmTool } from "../toolchain/warm/head-start.ts";

/** The recorded result of a command, which is valid for as long as its inputs are unchanged. */
export interface Replay {
  format: 2;
  key: string;
  /** When the record expires. The full build that follows updates the store's record of which packages are in use. */
  expires: number;
  snapshot: InputSnapshot;
  stdout: string;
  stderr: string;
  start?: { name: string; launch: Launch } | undefined;
  /** The tools to start early if something has changed. */
  warmTools: WarmTool[];
}

export function splitAtDashes(argv: readonly string[]): { own: string[]; passed: string[] | undefined } {
  const at = argv.indexOf("--");
  return at < 0 ? { own: [...argv], passed: undefined } : { own: argv.slice(0, at), passed: argv.slice(at + 1) };
}

/** Windows refuses to describe a file that was opened for writing alone. */
function isDevice(descriptor: number): boolean {
  try {
    return fstatSync(descriptor).isCharacterDevice();
  } catch {
    return false;
  }
}

/** The cache key of this invocation: everything that affects the result but that the witness does not record. */
export function replayKey(): string {
  const { own, passed } = splitAtDashes(process.argv.slice(2));
  const terminals = [1, 2].map(isDevice);
  return JSON.stringify([
    process.execPath,
    process.argv[1],
    process.getuid?.(),
    process.cwd(),
    own,
    !passed || own.includes("run"),
    terminals,
  ]);
}

export function replayFolder(cache: string): string {
  return cachePath(cache, "replays");
}

/**
 * A weak hash is enough, because the file contains the whole key. Loading `crypto` would take longer than the rest of
 * the fast path.
 */
export function replayPath(cache: string, key: string): string {
  let hash = 0x811c9dc5;
  for (let index = 0; index < key.length; index++) hash = Math.imul(hash ^ key.charCodeAt(index), 0x01000193);
  return join(replayFolder(cache), `${(hash >>> 0).toString(16)}.json`);
}

function stillHolds({ stamps, presence, env }: InputSnapshot): boolean {
  for (const name in env) if ((process.env[name] ?? null) !== env[name]) return false;
  for (const path in presence) if ((statIfPresent(path) !== undefined) !== presence[path]) return false;
  for (const path in stamps) if (stampOf(statIfPresent(path)) !== stamps[path]) return false;
  return true;
}

/** The record that the same command wrote earlier, which may be out of date. */
export function findReplay(): Replay | undefined {
  try {
    const key = replayKey();
    const replay = readChecked<Replay>(replayPath(cacheFolder(process.env), key), 2);
    return replay?.key === key ? replay : undefined;
  } catch {
    // The full build will hit the same error and report it.
    return undefined;
  }
}

export async function isCurrent({ expires, snapshot }: Replay): Promise<boolean> {
  try {
    if (!(Date.now() < expires && stillHolds(snapshot))) return false;
    if (snapshot.dryRuns.length === 0) return true;
    return (await import("./dry-runs.ts")).areUpToDate(snapshot.dryRuns, () => stillHolds(snapshot));
  } catch {
    return false;
  }
}

/** Writes directly to the descriptor if possible, because setting up Node's streams takes a few milliseconds. */
export function print(descriptor: 1 | 2, text: string): void {
  const bytes = Buffer.from(text);
  let written = 0;
  try {
    while (written < bytes.length) written += writeSync(descriptor, bytes, written);
  } catch {
    (descriptor === 1 ? process.stdout : process.stderr).on("error", () => {}).write(bytes.subarray(written));
  }
}
