import { BuildError } from "../../system/errors.ts";
import { type Fault, isTransient } from "../net/failure.ts";
import { notify, type PinnedFile, type TransferContext } from "../transfer.ts";
import { AptTransport } from "./apt-transport.ts";
import { findHostApt } from "./host-apt.ts";
import { HttpsTransport } from "./https-transport.ts";
import { healthOf, noteHealth } from "./mirror-health.ts";
import { archiveAddresses, mirrorAddresses, namedMirrors } from "./settings.ts";
import {
  describeIndex,
  FileGoneError,
  type IndexName,
  MirrorError,
  type OnProgress,
  type Transport,
} from "./transport.ts";

type Failures = Map<Transport, MirrorError>;

type FaultTest = (fault: Fault | undefined) => boolean;

const hasFault = (failures: Failures, fault: Fault): boolean =>
  [...failures.values()].some((one) => one.fault === fault);

function summaryOf(failures: Failures): string {
  const lineOf = ([{ label }, { reason, output }]: [Transport, MirrorError]): string =>
    [`${label}: ${reason}`, output?.replace(/^/gm, "  ")].filter(Boolean).join("\n");
  return [...failures].map(lineOf).join("\n");
}

/** The failure of the only mirror, or one that lists them all. */
function combined(failures: Failures, message: string): BuildError {
  const errors = [...failures.values()];
  if (errors.length === 1 && errors[0]) return errors[0];
  const hints = new Set(errors.flatMap(({ hint }) => hint ?? []));
  return new BuildError(message, { output: summaryOf(failures), hint: [...hints].join(" ") });
}

/** Every place that may have Debian's files. Takes each file from the first that works, and says when that is not the first. */
export class Mirrors {
  readonly #context: TransferContext;
  readonly #ordinary: readonly Transport[];
  /** They hold old releases, and are asked only for what another mirror lacks. */
  readonly #archives: readonly Transport[];
  /** Those that have given this command something. */
  readonly #proven = new Set<Transport>();
  readonly #said = new Set<string>();

  constructor(ordinary: readonly Transport[], archives: readonly Transport[], context: TransferContext) {
    this.#ordinary = ordinary;
    this.#archives = archives;
    this.#context = context;
  }

  get kind(): Transport["kind"] {
    return this.#ordinary[0]?.kind ?? "https";
  }

  /** `newScratch` makes an empty folder that lasts until the text has been read. */
  openIndex(index: IndexName, newScratch: () => string): Promise<AsyncIterable<Uint8Array>> {
    const what = `the package index of ${describeIndex(index)}`;
    return this.#fromAny(
      what,
      (mirror, isHasty) => mirror.openIndex(index, newScratch(), isHasty),
      (failures) => combined(failures, `No mirror could provide ${what}`),
      isTransient,
    );
  }

  /** Throws `FileGoneError` where a mirror lacks the file and no other gives it. */
  fetchFile(file: PinnedFile, destination: string, onProgress: OnProgress): Promise<void> {
    const what = `${file.name} ${file.version}`;
    return this.#fromAny(
      what,
      (mirror, isHasty) => mirror.fetchFile(file, destination, onProgress, isHasty),
      (failures) =>
        hasFault(failures, "missing")
          ? new FileGoneError(file, summaryOf(failures))
          : combined(failures, `No mirror could provide ${what}`),
      // Each point release removes files, and finding that out must not wait for a dead mirror.
      (fault) => fault === "busy",
    );
  }

  /**
   * Asks each mirror once in haste, and then with patience those that may yet answer. Once one lacks what is wanted,
   * that second turn goes only to a mirror that has worked before, or whose fault passes `isWorthWaiting`.
   */
  async #fromAny<T>(
    what: string,
    work: (mirror: Transport, isHasty: boolean) => Promise<T>,
    asError: (failures: Failures) => BuildError,
    isWorthWaiting: FaultTest,
  ): Promise<T> {
    const { cache } = this.#context;
    const failures: Failures = new Map();
    for (const [mirror, isHasty] of this.#turns(failures, isWorthWaiting)) {
      try {
        const result = await work(mirror, isHasty);
        if (failures.get(mirror)?.fault === "silent") noteHealth(cache, mirror, "slow");
        else if (healthOf(cache, mirror) === "down") noteHealth(cache, mirror, undefined);
        this.#proven.add(mirror);
        this.#sayWhy(mirror, what, failures);
        return result;
      } catch (error) {
        if (!(error instanceof MirrorError)) throw error;
        failures.set(mirror, error);
        if (isTransient(error.fault)) noteHealth(cache, mirror, "down");
        // The only mirror's failure is the command's error.
        if (error.fault === "wrong" && this.#ordinary.length + this.#archives.length > 1) {
          this.#sayOnce(`wrong ${mirror.label}`, "warning", `refused ${what} from ${mirror.label}: ${error.reason}`);
        }
      }
    }
    // The fault may well be this machine's network, which says nothing about any mirror.
    if ([...failures.values()].every(({ fault }) => isTransient(fault))) {
      for (const mirror of failures.keys()) noteHealth(cache, mirror, undefined);
    }
    throw asError(failures);
  }

  /** Lazy, since each turn depends on the failures so far, and on what other transfers have learnt meanwhile. */
  *#turns(failures: Failures, isWorthWaiting: FaultTest): Generator<[mirror: Transport, isHasty: boolean]> {
    const health = (mirror: Transport): string | undefined => healthOf(this.#context.cache, mirror);
    const isLacked = (): boolean => hasFault(failures, "missing");
    const mayWaitFor = (mirror: Transport, fault: Fault | undefined): boolean =>
      (isLacked() && !this.#proven.has(mirror) ? isWorthWaiting : isTransient)(fault);
    const isAlone = (): boolean => this.#ordinary.length === 1 && failures.size === 0;
    const hurried: Transport[] = [];
    for (const takesDown of [false, true]) {
      for (const mirror of [...this.#ordinary, ...this.#archives]) {
        if (failures.has(mirror) || (this.#archives.includes(mirror) && !isLacked())) continue;
        if (!isAlone() && health(mirror) === "down" && !(takesDown && mayWaitFor(mirror, "silent"))) continue;
        const isHasty = !isAlone() && health(mirror) !== "slow";
        if (isHasty) hurried.push(mirror);
        yield [mirror, isHasty];
      }
    }
    for (const mirror of hurried) {
      const fault = failures.get(mirror)?.fault;
      if (!mayWaitFor(mirror, fault)) continue;
      if (fault === "silent")
        this.#sayOnce("waiting", "note", "no Debian mirror answered soon, so Crossway waits longer");
      yield [mirror, false];
    }
  }

  #sayWhy(used: Transport, what: string, failures: Failures): void {
    const [first] = this.#ordinary;
    if (!first || used === first) return;
    const failure = failures.get(first);
    const why = failure ? `did not give ${what} (${failure.reason})` : "failed within the last hour";
    const role = this.#archives.includes(used) ? "the archive of old releases at " : "";
    this.#sayOnce(`used ${used.label}`, "note", `${first.label} ${why}, so Crossway uses ${role}${used.label}`);
  }

  #sayOnce(key: string, level: "note" | "warning", message: string): void {
    if (!this.#said.has(key)) notify(this.#context, level, message);
    this.#said.add(key);
  }
}

export async function findMirrors(context: TransferContext): Promise<Mirrors> {
  const { env } = context;
  const apt = namedMirrors(env).length > 0 ? undefined : await findHostApt(context);
  const direct = mirrorAddresses(env).map((address) => new HttpsTransport(address, context));
  const archives = archiveAddresses(env).map((address) => new HttpsTransport(address, context, { isArchive: true }));
  if (apt) return new Mirrors([new AptTransport(apt, context), ...direct], archives, context);
  if (direct.length > 0) return new Mirrors(direct, archives, context);
  throw new BuildError("This machine's apt has no Debian source, and CROSSWAY_DEBIAN_FALLBACK is none", {
    hint: "Unset it, or set CROSSWAY_DEBIAN_MIRROR to a Debian mirror.",
  });
}
