import { appendFileSync, readdirSync, rmSync } from "node:fs";
import { join } from "node:path";
import { ignoringSystemErrors, usageError } from "../system/errors.ts";
import { readTextIfPresent } from "../system/files.ts";
import type { Environment } from "../system/host.ts";
import { statIfPresent } from "../system/stamp.ts";

const DEFAULT_LIMIT = "5G";
/** Trimming leaves this share of the limit, and runs again once enough was added to fill the rest. */
const KEPT_SHARE = 0.8;

/** Entries are named by their hashes. Any other file is not ours to drop. */
const ENTRY = /^[\da-f]{2}[/\\][\da-f]{16,}[^/\\]*$/;

export function cacheLimit(env: Environment): number {
  const written = env.CROSSWAY_CACHE_SIZE || DEFAULT_LIMIT;
  const [, number, unit = ""] = /^(\d+(?:\.\d+)?) ?([kmgt]?)b?$/i.exec(written.trim()) ?? [];
  if (number !== undefined) return Number(number) * 1000 ** (unit ? "kmgt".indexOf(unit.toLowerCase()) + 1 : 0);
  throw usageError(`CROSSWAY_CACHE_SIZE is "${written}", which is not a size`, { hint: "Write it as 500M or 10G." });
}

/** Removes the files used longest ago until `bytes` or fewer are left. Returns how many bytes were freed. */
export function trimCache(folder: string, bytes: number): number {
  if (!statIfPresent(folder)) return 0;
  rmSync(join(folder, "added"), { force: true });
  const files = readdirSync(folder, { recursive: true, encoding: "utf8" }).flatMap((name) => {
    const stats = ENTRY.test(name) ? statIfPresent(join(folder, name)) : undefined;
    return stats?.isFile() ? [{ name, size: stats.size, used: stats.mtimeMs }] : [];
  });
  let [kept, removed] = [0, 0];
  for (const { name, size } of files.sort((a, b) => b.used - a.used)) {
    kept += size;
    if (kept <= bytes) continue;
    rmSync(join(folder, name), { force: true });
    removed += size;
  }
  return removed;
}

/** Keeps a tally of additions, so that most builds need not look at the whole cache. */
export function boundCache(folder: string, bytesAdded: number, limit: number): void {
  if (bytesAdded === 0) return;
  const tally = join(folder, "added");
  ignoringSystemErrors(() => {
    appendFileSync(tally, `${bytesAdded}\n`);
    const lines = (readTextIfPresent(tally) ?? "").split("\n");
    const added = lines.reduce((sum, line) => sum + (Number(line) || 0), 0);
    if (added > limit * (1 - KEPT_SHARE) || lines.length > 10_000) trimCache(folder, limit * KEPT_SHARE);
  });
}
