import { lstatSync, mkdirSync, rmSync, writeFileSync } from "node:fs";
import { dirname, resolve } from "node:path";
import type { Files } from "../../generate/files.ts";
import { SAFE_NAME_HINT, toSafeName } from "../../project/infer/safe-names.ts";
import { usageError } from "../../system/errors.ts";

/** What `init` and `new` did. Paths are absolute. */
export interface Scaffolding {
  root: string;
  created: string[];
  changed: string[];
  /** Commands to try next. */
  next: string[];
}

export function checkName(name: string): void {
  if (toSafeName(name) !== name) throw usageError(`"${name}" is not a valid file name`, { hint: SAFE_NAME_HINT });
}

/** Writes all the files or none, and never over one that is there. */
export function createFiles(root: string, files: Files, mode?: number): string[] {
  const entries = Object.entries(files).map(([path, text]) => ({ path: resolve(root, path), text }));
  const taken = entries.find(({ path }) => lstatSync(path, { throwIfNoEntry: false }));
  if (taken) {
    throw usageError(`${taken.path} exists already`, {
      hint: "Nothing was written. Choose another name, or move that file away.",
    });
  }
  const created: string[] = [];
  try {
    for (const { path, text } of entries) {
      mkdirSync(dirname(path), { recursive: true });
      writeFileSync(path, text, { flag: "wx", mode });
      created.push(path);
    }
  } catch (error) {
    for (const path of created) rmSync(path);
    throw error;
  }
  return created;
}
