import { existsSync, mkdirSync, mkdtempSync, readdirSync, renameSync, rmSync } from "node:fs";
import { join } from "node:path";
import { cachePath } from "../../system/cache-folders.ts";
import { usageError } from "../../system/errors.ts";
import { readRecord, removeTree, writeAtomically } from "../../system/files.ts";
import { sha256 } from "../../system/hash.ts";
import { withLock } from "../../system/lock.ts";
import { remembered } from "../../system/memo.ts";
import { redact } from "../net/download.ts";
import type { TransferContext } from "../transfer.ts";
import { offlineError } from "../transfer.ts";
import { isIntactIndexFile, type PackageIndex, readIndexFile, writeIndexFile } from "./index-file.ts";
import type { Mirrors } from "./mirrors.ts";
import { mirrorChoice, readKeyring } from "./settings.ts";
import { describeIndex, type IndexName, SOURCE } from "./transport.ts";

const FRESH_FOR_MS = 24 * 60 * 60 * 1000;
const STAMP = ".stamp";

/** When an index was fetched, and a hash of where from. An index without one serves only offline. */
interface FetchRecord {
  format: 1;
  fetched: number;
  mirror: string;
}

/** Keeps each index on disk in compact form, and fetches it once however many calls and processes want it. */
export class IndexCache {
  readonly #context: TransferContext;
  readonly #mirrors: () => Promise<Mirrors>;
  readonly #ready = new Map<string, Promise<void>>();

  constructor(context: TransferContext, mirrors: () => Promise<Mirrors>) {
    this.#context = context;
    this.#mirrors = mirrors;
  }

  async read<T>(index: IndexName, use: (packages: PackageIndex) => T): Promise<T> {
    const path = this.#pathOf(index);
    try {
      await remembered(this.#ready, path, () => this.#prepare(index, path));
    } catch (error) {
      this.#ready.delete(path);
      throw error;
    }
    return readIndexFile(path, use);
  }

  /** The indexes themselves stay, since another process may be reading them. */
  expire(): void {
    const folder = cachePath(this.#context.cache, "debian");
    this.#ready.clear();
    if (!existsSync(folder)) return;
    for (const name of readdirSync(folder)) if (name.endsWith(STAMP)) rmSync(join(folder, name), { force: true });
  }

  #pathOf({ release, arch }: IndexName): string {
    for (const word of [release, arch]) {
      if (!/^[a-z][a-z0-9-]*$/.test(word)) {
        throw usageError(`"${word}" is not the name of a Debian release or architecture`, {
          hint: "Use names such as trixie and arm64.",
        });
      }
    }
    // An index that one keyring verified is never served to a command that trusts another.
    const { cache, env } = this.#context;
    const trust = env.CROSSWAY_DEBIAN_KEYRING ? `_${sha256(readKeyring(env)).slice(0, 16)}` : "";
    return cachePath(cache, "debian", `${release}_${arch}${trust}.index`);
  }

  #mirror(): string {
    return sha256(mirrorChoice(this.#context.env).map(redact).join(" "));
  }

  #isFresh(path: string): boolean {
    const stamp = readRecord<FetchRecord>(path + STAMP, 1);
    return stamp?.mirror === this.#mirror() && Math.abs(Date.now() - stamp.fetched) < FRESH_FOR_MS;
  }

  async #prepare(index: IndexName, path: string): Promise<void> {
    const { offline, signal } = this.#context;
    const isUsable = (): boolean => (offline || this.#isFresh(path)) && isIntactIndexFile(path);
    if (isUsable()) return;
    if (offline) throw offlineError(`The package index of ${describeIndex(index)} is not in the cache`);
    await withLock(`${path}.lock`, { signal }, async () => {
      if (!isUsable()) await this.#fetch(index, path);
    });
  }

  async #fetch(index: IndexName, path: string): Promise<void> {
    const work = `${path}.work`;
    removeTree(work);
    mkdirSync(work);
    try {
      // A new name each time: an apt-get that outlived a killed command must not write here.
      const newScratch = (): string => mkdtempSync(join(work, "try-"));
      const text = await (await this.#mirrors()).openIndex(index, newScratch);
      await writeIndexFile(join(work, "index"), text, index.arch === SOURCE);
      renameSync(join(work, "index"), path);
      const stamp: FetchRecord = { format: 1, fetched: Date.now(), mirror: this.#mirror() };
      writeAtomically(path + STAMP, JSON.stringify(stamp));
    } finally {
      removeTree(work);
    }
  }
}
