import { rmSync } from "node:fs";
import { cachePath } from "../../system/cache-folders.ts";
import { ignoringSystemErrors } from "../../system/errors.ts";
import { readRecord, writeAtomically } from "../../system/files.ts";
import { sha256 } from "../../system/hash.ts";
import type { Transport } from "./transport.ts";

const REMEMBERED_FOR_MS = 60 * 60 * 1000;

/** A slow mirror answered only when it was given more time. */
export type Health = "down" | "slow";

interface HealthRecord {
  format: 1;
  health: Health;
  noted: number;
}

/** One file for each mirror, so that commands which overlap need no lock. */
function pathOf(cache: string, { label }: Transport): string {
  return cachePath(cache, "debian", `${sha256(label).slice(0, 16)}.health`);
}

export function healthOf(cache: string, mirror: Transport): Health | undefined {
  const record = readRecord<HealthRecord>(pathOf(cache, mirror), 1);
  return record && Math.abs(Date.now() - record.noted) < REMEMBERED_FOR_MS ? record.health : undefined;
}

export function noteHealth(cache: string, mirror: Transport, health: Health | undefined): void {
  const path = pathOf(cache, mirror);
  const record: HealthRecord | undefined = health && { format: 1, health, noted: Date.now() };
  ignoringSystemErrors(() => (record ? writeAtomically(path, JSON.stringify(record)) : rmSync(path, { force: true })));
}
