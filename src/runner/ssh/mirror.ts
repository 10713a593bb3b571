// Keeps a copy of this machine's files on the other one, each under its whole path, and brings back what programs write.
// Every file is sent with one fixed time. So any other time marks a written file, whatever the two clocks say.

import { mkdirSync, realpathSync, rmSync } from "node:fs";
import { dirname, join, relative, sep } from "node:path";
import { isInside, readRecord, writeAtomically } from "../../system/files.ts";
import type { Environment } from "../../system/host.ts";
import { withLock } from "../../system/lock.ts";
import { quote, words } from "../../system/shell.ts";
import { ABSENT, isSettled, type Stamp, stampOf, statIfPresent } from "../../system/stamp.ts";
import { copiedFolders, isListable } from "./files.ts";
import type { RemoteSettings } from "./settings.ts";
import type { RemoteShell } from "./shell.ts";
import { receiveFiles, SENT_TIME, sendFiles } from "./transfer.ts";

interface Entry {
  /** Of this machine's file, when the two were last the same. */
  stamp: Stamp;
  /** What `cksum` said of the other machine's, if it came from there. */
  sum?: string;
  /** A program created it, and so a program may remove it. */
  isOutput?: boolean;
}

interface Manifest {
  format: 1;
  entries: Record<string, Entry>;
}

interface Listing {
  present: Set<string>;
  /** The checksum of each file that a program wrote. */
  written: Map<string, string>;
  isInUse: boolean;
}

const FOLDER: Stamp = "folder";
/** Keeps a command below any system's limit. */
const PATHS_PER_COMMAND = 100;

const touchTime = (time: number): string =>
  new Date(time)
    .toISOString()
    .replace(/[-T]|:(?=\d\d:)|\.\d+Z/g, "")
    .replace(":", ".");

export class Mirror {
  readonly #settings: RemoteSettings;
  readonly #shell: RemoteShell;
  readonly #env: Environment;

  constructor(settings: RemoteSettings, shell: RemoteShell, env: Environment) {
    this.#settings = settings;
    this.#shell = shell;
    this.#env = env;
  }

  /** Sends what has changed. `code` is sent again even if only the other machine's copy did. */
  send(data: readonly string[], code: readonly string[] = []): Promise<void> {
    return this.#withManifest(async (entries, { present, written, isInUse }) => {
      const [changed, gone] = [new Map<string, Stamp>(), [] as string[]];
      for (const path of new Set([...data, ...code, ...Object.keys(entries)].filter(isListable))) {
        const [stats, entry] = [statIfPresent(path), entries[path]];
        const stamp = stats?.isDirectory() ? FOLDER : stampOf(stats);
        if (entry && (stamp === ABSENT || (stamp === FOLDER) !== (entry.stamp === FOLDER))) gone.push(path);
        // A running program may have just removed its own file.
        const isMissing = !present.has(path) && !(entry?.isOutput && isInUse);
        const isAltered = written.has(path) && written.get(path) !== entry?.sum && code.includes(path);
        if (stamp !== ABSENT && (stamp !== entry?.stamp || isMissing || isAltered))
          changed.set(path, stamp === FOLDER || isSettled(stats) ? stamp : "unsettled");
      }
      for (let at = 0; at < gone.length; at += PATHS_PER_COMMAND) {
        const paths = gone.slice(at, at + PATHS_PER_COMMAND).map((path) => `.${path}`);
        await this.#shell.run(`(cd "$top/files" && rm -rf ${words(paths)})`, "remove old files");
      }
      for (const path of gone) delete entries[path];
      if (changed.size > 0) await sendFiles([...changed.keys()], this.#settings, this.#env);
      for (const [path, stamp] of changed) entries[path] = { ...entries[path], stamp };
    });
  }

  /** Brings back what programs wrote. A file that has changed here in the meantime stays as it is. */
  fetch(): Promise<void> {
    return this.#withManifest(async (entries, { present, written }) => {
      const isUntouched = (path: string): boolean =>
        [undefined, "unsettled", stampOf(statIfPresent(path))].includes(entries[path]?.stamp);
      for (const [path, { isOutput }] of Object.entries(entries)) {
        if (!isOutput || present.has(path) || !isUntouched(path)) continue;
        rmSync(path, { force: true });
        delete entries[path];
      }
      const wanted = [...written]
        .filter(([path, sum]) => sum !== entries[path]?.sum && this.#mayWrite(path) && isUntouched(path))
        .map(([path]) => path);
      if (wanted.length === 0) return;
      const isNew = new Set(wanted.filter((path) => !statIfPresent(path)));
      await this.#shell.run(`printf '.%s\\n' ${words(wanted)} >"$top/wanted"`, "list the written files");
      for (const path of await receiveFiles(new Set(wanted), this.#settings, this.#env)) {
        const isOutput = entries[path]?.isOutput ?? isNew.has(path);
        entries[path] = { stamp: stampOf(statIfPresent(path)), sum: written.get(path) ?? "", isOutput };
      }
    });
  }

  /** The other machine may write only into the copied folders, and never into a hidden one such as `.git`. */
  #mayWrite(path: string): boolean {
    let existing = dirname(path);
    while (!statIfPresent(existing)) existing = dirname(existing);
    const isOrdinary = (folder: string): boolean =>
      relative(folder, path)
        .split(sep)
        .every((name) => !name.startsWith(".") || name === ".libs");
    return (
      isListable(path) &&
      copiedFolders(this.#settings).some(
        (folder) => isOrdinary(folder) && isInside(realpathSync(folder), realpathSync(existing)),
      )
    );
  }

  async #list(isNew: boolean): Promise<Listing> {
    const folder = quote(this.#settings.remoteFolder);
    const [before, after] = [SENT_TIME - 2000, SENT_TIME].map(touchTime);
    const output = await this.#shell.run(
      `top=$PWD/${folder} && ${isNew ? 'rm -rf "$top/files" && ' : ""}(umask 077 && mkdir -p "$top/files" "$top/runs") &&
      TZ=UTC0 touch -t ${before} "$top/before" && TZ=UTC0 touch -t ${after} "$top/after" && (
        ls "$top/runs" | sed 's/^/run /'
        cd "$top/files" && find . && find . -type f \\( -newer ../after -o ! -newer ../before \\) -exec cksum {} +
        true
      )`,
      "make a folder for the project",
    );
    const lines = output.split("\n");
    const sums = lines.flatMap((line): [string, string][] => {
      const [, sum, path] = /^(\d+\s+\d+)\s+\.(\/.*)/.exec(line) ?? [];
      return sum && path ? [[path, sum]] : [];
    });
    return {
      present: new Set(lines.flatMap((line) => (line.startsWith("./") ? line.slice(1) : []))),
      written: new Map(sums),
      isInUse: lines.some((line) => line.startsWith("run ")),
    };
  }

  /** Tests run side by side, so they take turns at this. */
  #withManifest(work: (entries: Manifest["entries"], listing: Listing) => Promise<void>): Promise<void> {
    const { stateFolder } = this.#settings;
    const file = join(stateFolder, "manifest.json");
    mkdirSync(stateFolder, { recursive: true });
    return withLock(join(stateFolder, "lock"), {}, async () => {
      const saved = readRecord<Manifest>(file, 1);
      const manifest: Manifest = saved ?? { format: 1, entries: {} };
      await work(manifest.entries, await this.#list(saved === undefined));
      writeAtomically(file, JSON.stringify(manifest));
    });
  }
}
