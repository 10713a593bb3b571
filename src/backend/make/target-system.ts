// A Makefile or a configure script written by hand asks `uname` or `$(OS)` what it builds for, and gets the target's
// answer. Many have no branch for that answer, or one that needs cmd.exe, and yet build well with this machine's.

import { existsSync } from "node:fs";
import { basename, join } from "node:path";
import { BuildError } from "../../system/errors.ts";
import { readRecord, readTextIfPresent, removeTree, writeIfChanged } from "../../system/files.ts";
import { sha256 } from "../../system/hash.ts";
import { toolNamesOf } from "../../target/tool-names.ts";
import type { Driver } from "../external/adapter.ts";
import { isCode, readLatin1 } from "../external/source/file-kinds.ts";
import { listSource } from "../external/source/state.ts";
import type { ToolSession } from "../external/tool-session.ts";
import { UNAME_FOLDER, UNAME_MARK } from "../external/wrappers/uname.ts";
import { makefileTexts } from "./host-compiler.ts";

/** What the project is told: the target's `uname` with or without its variables, or nothing of the target. */
type Answer = "variables" | "uname" | "machine";

interface SystemRecord {
  format: 1;
  answer: Answer;
  /** A build has succeeded with it, so a failure has another cause. */
  works: boolean;
  /** The configure step got an answer that this machine would not give. */
  isConfiguredWithIt: boolean;
  /** Hashes of the sources that the first answer's failure named. The fault may be theirs, and an edit may mend it. */
  blamed?: Record<string, string>;
}

const FIRST_LOG = "as-target.log";

const FOR_CMD_EXE =
  /\b(?:cmd(?:\.exe| +\/)|powershell|if +(?:not +)?exist|(?:del|erase|rd|rmdir|x?copy) +\/|subst +\/,\\)|= *(?:del|x?copy|cmd)\b|> *nul\b|\.bat\b|\.\\[\w$]/i;

class TargetSystem {
  readonly #session: ToolSession;
  readonly #file: string;
  readonly #mark: string;
  readonly #variables: Readonly<Record<string, string>>;
  #record: SystemRecord;

  constructor(session: ToolSession) {
    this.#session = session;
    this.#file = join(session.request.folder, "system.json");
    this.#mark = join(session.request.folder, "uname-asked");
    this.#variables = session.wrappers.toolchain.target.platform.systemVariables ?? {};
    const blank: SystemRecord = { format: 1, answer: "uname", works: false, isConfiguredWithIt: false };
    this.#record = readRecord<SystemRecord>(this.#file, 1) ?? blank;
    session.path.push(join(session.wrappers.folder, UNAME_FOLDER));
    this.#apply();
  }

  get outdated(): string | undefined {
    const [path] = Object.entries(this.#record.blamed ?? {}).find(([one, hash]) => this.#hashOf(one) !== hash) ?? [];
    return path && `${path} changed`;
  }

  async configure(run: () => Promise<void>, runAgain: () => Promise<void>): Promise<void> {
    removeTree(this.#mark);
    this.#update({ answer: this.#answers()[0] ?? "uname", works: false, isConfiguredWithIt: false, blamed: {} });
    await this.#untilOneWorks("configure", run, runAgain);
    this.#update({ isConfiguredWithIt: existsSync(this.#mark) });
  }

  async build(run: () => Promise<void>, configureAgain: () => Promise<void>): Promise<void> {
    const session = this.#session;
    await this.#untilOneWorks("build", run, async () => {
      if (this.#record.isConfiguredWithIt) await configureAgain();
      await run();
    });
    this.#update({ works: true });
    const { unameSystem, unameCpu } = toolNamesOf(session.wrappers.toolchain.target);
    const { answer } = this.#record;
    const told = [
      ...(existsSync(this.#mark) ? [`uname says ${unameSystem} ${unameCpu}`] : []),
      ...(answer === "variables" ? Object.entries(this.#variables).map(([name, value]) => `${name} is ${value}`) : []),
    ];
    if (answer === "machine")
      session.note(
        `the project does not build when told that the system is ${unameSystem} ${unameCpu}, so it sees this machine's. The log of that failure is ${join(session.request.folder, "logs", FIRST_LOG)}`,
        "warning",
      );
    else if (told.length > 0) session.note(`as on the target, ${told.join(", ")}`);
  }

  /** In the order in which they are tried. */
  #answers(): Answer[] {
    const { source, folder } = this.#session.request;
    const names = Object.keys(this.#variables);
    const asks = new RegExp(`\\$[({](?:${names.join("|")})[)}]`);
    const asking = (names.length > 0 ? makefileTexts(source, folder) : []).filter(
      (text) => asks.test(text) && /\bWindows/.test(text),
    );
    if (asking.length === 0) return ["uname", "machine"];
    return asking.some((text) => FOR_CMD_EXE.test(text)) ? ["uname", "variables", "machine"] : ["variables", "machine"];
  }

  /** If no answer works, the failure and its log are those of the first. */
  async #untilOneWorks(step: string, run: () => Promise<void>, runAgain: () => Promise<void>): Promise<void> {
    const { counts, signal, request } = this.#session;
    const { failed } = counts;
    // Only the tool's own failure is counted.
    const isToolFailure = (error: unknown): boolean =>
      error instanceof BuildError && !signal.aborted && counts.failed > failed;
    try {
      return await run();
    } catch (error) {
      const { answer: first, works, isConfiguredWithIt } = this.#record;
      if (works || !isToolFailure(error)) throw error;
      const log = join(request.folder, "logs", `${step}.log`);
      const [logged, all] = [readTextIfPresent(log) ?? "", this.#answers()];
      for (const answer of all.slice(all.indexOf(first) + 1)) {
        if (answer === "machine" && first !== "variables" && !existsSync(this.#mark)) break;
        counts.failed = failed;
        this.#update({ answer });
        try {
          await runAgain();
          return this.#keepFailure(logged, (error as BuildError).output ?? "");
        } catch (next) {
          this.#update({ answer: first });
          if (isConfiguredWithIt) this.#session.onProbeFailure();
          if (!isToolFailure(next)) throw next;
        }
      }
      writeIfChanged(log, logged);
      throw error;
    }
  }

  #keepFailure(log: string, output: string): void {
    const { source, folder } = this.#session.request;
    writeIfChanged(join(folder, "logs", FIRST_LOG), log);
    const named = listSource(source, folder).filter((path) => isCode(path) && output.includes(basename(path)));
    this.#update({ blamed: Object.fromEntries(named.map((path) => [path, this.#hashOf(path)])) });
  }

  #hashOf(path: string): string {
    return sha256(readLatin1(join(this.#session.request.source, path)));
  }

  #update(changes: Partial<SystemRecord>): void {
    this.#record = { ...this.#record, ...changes };
    writeIfChanged(this.#file, JSON.stringify(this.#record));
    this.#apply();
  }

  #apply(): void {
    const { env } = this.#session;
    const { answer } = this.#record;
    env[UNAME_MARK] = answer === "machine" ? null : this.#mark;
    for (const [name, value] of Object.entries(this.#variables)) {
      if (answer === "variables") env[name] = value;
      else delete env[name];
    }
  }
}

/** The driver, for a project that is told of the target's system wherever it builds that way. */
export function withTargetSystem(session: ToolSession, driver: Driver): Driver {
  if (!session.wrappers.isCross) return driver;
  const system = new TargetSystem(session);
  const configureAfresh = (edited: readonly string[]): Promise<void> => {
    removeTree(session.tree);
    driver.buildTree.copy?.synchronise();
    return driver.configure(edited);
  };
  return {
    ...driver,
    outdated: driver.outdated ?? system.outdated,
    configure: (edited) =>
      system.configure(
        () => driver.configure(edited),
        () => configureAfresh(edited),
      ),
    build: (...args) =>
      system.build(
        () => driver.build(...args),
        () => configureAfresh([]),
      ),
  };
}
