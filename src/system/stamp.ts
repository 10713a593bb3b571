import { type Stats, statSync } from "node:fs";
import { setTimeout as sleep } from "node:timers/promises";
import { unlessMissing } from "./files.ts";

/** A file's times, size and inode as text. If the stamp is settled and unchanged, the file need not be read again. */
export type Stamp = string;

export const ABSENT: Stamp = "";

export function statIfPresent(path: string): Stats | undefined {
  return unlessMissing(() => statSync(path, { throwIfNoEntry: false }));
}

/** The change time is what makes this safe: unlike the modification time, no program can set it back. */
export function stampOf(stats: Stats | undefined): Stamp {
  return stats ? `${stats.ctimeMs} ${stats.mtimeMs} ${stats.size} ${stats.ino}` : ABSENT;
}

/** Windows' clock ticks every 15.6 ms. */
export const KERNEL_TICK_MS = process.platform === "win32" ? 20 : 12;
const COARSEST_TICK_MS = 2000;

/** How far a file's time may lag behind the clock. Whole seconds indicate a file system with coarse times. */
export function tickOf(stats: Stats): number {
  return stats.ctimeMs % 1000 === 0 ? COARSEST_TICK_MS : KERNEL_TICK_MS;
}

/** Whether the stamp can be trusted. Within one clock tick of a write, a second write could leave the same stamp. */
export function isSettled(stats: Stats | undefined): boolean {
  return stats === undefined || Math.abs(Date.now() - stats.ctimeMs) > tickOf(stats);
}

/** Waits one clock tick. A command that started sooner could not tell that files just written are older than it. */
export function afterTick(): Promise<void> {
  return sleep(KERNEL_TICK_MS + 2);
}
