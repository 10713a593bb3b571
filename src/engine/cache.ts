import * as fs from "node:fs";
import { dirname, join, resolve } from "node:path";
import { cachePath } from "../system/cache-folders.ts";
import { readChecked, writeChecked } from "../system/checked-record.ts";
import type { Context } from "../system/context.ts";
import { ignoringSystemErrors } from "../system/errors.ts";
import { removeTree, renameWithRetries, temporaryName } from "../system/files.ts";
import { sha256 } from "../system/hash.ts";
import type { Action } from "./action.ts";
import type { FileHashes, HashedPath } from "./file-hashes.ts";
import type { Signature } from "./signature.ts";

/** One result of a command: its discovered inputs, its outputs and its messages. */
export interface CachedResult {
  discovered: [path: string, hash: string][];
  outputs: [hash: string, isProgram: boolean][];
  messages: string;
  durationMs: number;
}

interface CacheEntry {
  format: 1;
  /** Newest first. One key has several where headers differ, as between branches. */
  results: CachedResult[];
}

const RESULTS_PER_KEY = 8;

export function actionCacheFolder({ cache, env }: Pick<Context, "cache" | "env">): string {
  return cachePath(resolve(env.CROSSWAY_ACTION_CACHE_DIR || cache), "actions");
}

/** Removes anything but a regular file: reading a pipe would block, and a folder could never be replaced. */
function holdsFile(path: string): boolean {
  const stats = fs.lstatSync(path, { throwIfNoEntry: false });
  if (stats && !stats.isFile()) removeTree(path);
  return stats?.isFile() ?? false;
}

function touch(path: string): void {
  const now = new Date();
  ignoringSystemErrors(() => fs.utimesSync(path, now, now));
}

/** The outputs of actions by cache key, shared by every project. A full or damaged cache must not fail a build. */
export class ActionCache {
  readonly folder: string;
  /** Since this command began. */
  bytesAdded = 0;

  constructor(folder: string) {
    this.folder = folder;
  }

  keyOf(signature: Signature, declared: readonly HashedPath[]): string {
    return sha256(JSON.stringify([signature, declared.map((hashed) => hashed.hash)]));
  }

  /** Puts a matching result's outputs in place. They are checked against their hashes. */
  restore(
    key: string,
    action: Action,
    hashes: FileHashes,
  ): { result: CachedResult; outputs: HashedPath[] } | undefined {
    return ignoringSystemErrors(() => {
      const result = this.#resultsOf(key).find(({ discovered }) =>
        discovered.every(([path, hash]) => hashes.hashOf(path, action.searchFolders) === hash),
      );
      if (result?.outputs.length !== action.outputs.length) return undefined;
      const outputs: HashedPath[] = [];
      for (const [index, [hash, isProgram]] of result.outputs.entries()) {
        const path = action.outputs[index] as string;
        const [blob, file] = [this.#pathOf(hash), resolve(hashes.root, path)];
        if (!holdsFile(blob)) return undefined;
        fs.copyFileSync(blob, file, fs.constants.COPYFILE_FICLONE);
        fs.chmodSync(file, isProgram ? 0o755 : 0o644);
        const output = hashes.wrote(path);
        if (output.hash !== hash) return void fs.rmSync(blob, { force: true });
        touch(blob);
        outputs.push(output);
      }
      touch(this.#pathOf(key));
      return { result, outputs };
    });
  }

  save(
    key: string,
    files: { discovered: HashedPath[]; outputs: HashedPath[] },
    details: Pick<CachedResult, "messages" | "durationMs">,
    root: string,
  ): void {
    ignoringSystemErrors(() => {
      const discovered = files.discovered.map(({ path, hash }): [string, string] => [path, hash]);
      const outputs = files.outputs.map(({ path, hash }): [string, boolean] => [
        hash,
        this.#keep(resolve(root, path), hash),
      ]);
      const others = this.#resultsOf(key).filter((one) => String(one.discovered) !== String(discovered));
      const results = [{ discovered, outputs, ...details }, ...others].slice(0, RESULTS_PER_KEY);
      this.bytesAdded += writeChecked<CacheEntry>(this.#pathOf(key), { format: 1, results });
    });
  }

  /** Returns whether the file is a program. */
  #keep(file: string, hash: string): boolean {
    const { size, mode } = fs.statSync(file);
    const blob = this.#pathOf(hash);
    if (holdsFile(blob)) touch(blob);
    else {
      const temporary = temporaryName(blob);
      fs.mkdirSync(dirname(blob), { recursive: true });
      try {
        fs.copyFileSync(file, temporary, fs.constants.COPYFILE_FICLONE);
        renameWithRetries(temporary, blob);
      } catch (error) {
        fs.rmSync(temporary, { force: true });
        throw error;
      }
      this.bytesAdded += size;
    }
    return (mode & 0o100) !== 0;
  }

  #resultsOf(key: string): CachedResult[] {
    const file = this.#pathOf(key);
    return (holdsFile(file) && readChecked<CacheEntry>(file, 1)?.results) || [];
  }

  #pathOf(hash: string): string {
    return join(this.folder, hash.slice(0, 2), hash.slice(2));
  }
}
