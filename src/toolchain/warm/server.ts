import type { Socket } from "node:net";
import { basename, dirname } from "node:path";
import { killGroup, type ProcessResult, type ProcessSpec } from "../../system/process.ts";
import { type ChildWith, startProcess } from "../../system/spawn.ts";

const HEADER_BYTES = 12;
/** A server that has had no job for this long ends, so that none outlives the build while a program runs. */
const IDLE_MS = 2000;

function encode({ cwd, argv, env }: ProcessSpec): Buffer {
  const variables = Object.entries(env).flatMap(([name, value]) => (value === undefined ? [] : `${name}=${value}`));
  const text = Buffer.from([cwd, ...argv, ...variables, ""].join("\0"));
  return Buffer.concat([Buffer.from(Uint32Array.of(text.length, argv.length, variables.length).buffer), text]);
}

/** One waiting copy of a tool, which runs one job at a time. toolchains/warm/fork-server.c is its other half. */
export class ForkServer {
  isAlive = true;
  readonly #child: ChildWith<["pipe", "pipe", "ignore"]>;
  #received: Buffer[] = [];
  #answer: ((result: ProcessResult | undefined) => void) | undefined;
  #idleTimer: NodeJS.Timeout | undefined;

  constructor(program: string, library: string) {
    this.#child = startProcess([program], {
      // LD_PRELOAD cannot hold a space or a colon, and the cache's path may.
      cwd: dirname(library),
      env: { LD_PRELOAD: `./${basename(library)}`, LD_BIND_NOW: "1" },
      detached: true,
      stdio: ["pipe", "pipe", "ignore"],
    });
    const died = (): void => {
      this.isAlive = false;
      this.#answer?.(undefined);
    };
    this.#child.on("error", died).on("exit", died);
    this.#child.stdin.on("error", died);
    this.#child.stdout.on("data", (chunk: Buffer) => this.#receive(chunk));
    this.#rest();
  }

  /** It waits for as long as we live, or until `takeUp`. */
  standBy(): this {
    clearTimeout(this.#idleTimer);
    return this;
  }

  /** From now on it ends by itself if it gets no job. */
  takeUp(): this {
    this.standBy().#rest();
    return this;
  }

  /** Undefined if the server died or the tool was ended by a signal: a plain start must then tell what happens. */
  async run(job: ProcessSpec): Promise<ProcessResult | undefined> {
    if (!this.isAlive) return undefined;
    const end = (): void => this.#end();
    clearTimeout(this.#idleTimer);
    this.#keepNodeAlive("ref");
    job.signal.addEventListener("abort", end);
    const result = await new Promise<ProcessResult | undefined>((resolve) => {
      this.#answer = resolve;
      this.#child.stdin.write(encode(job));
    });
    job.signal.removeEventListener("abort", end);
    this.#rest();
    return result;
  }

  #rest(): void {
    this.#answer = undefined;
    this.#keepNodeAlive("unref");
    this.#idleTimer = setTimeout(() => this.#end(), IDLE_MS).unref();
  }

  #end(): void {
    if (this.isAlive) killGroup(this.#child);
    this.isAlive = false;
  }

  #keepNodeAlive(change: "ref" | "unref"): void {
    for (const handle of [this.#child, this.#child.stdin as Socket, this.#child.stdout as Socket]) handle[change]();
  }

  #receive(chunk: Buffer): void {
    this.#received.push(chunk);
    const bytes = Buffer.concat(this.#received);
    if (bytes.length < HEADER_BYTES) return;
    const status = bytes.readUInt32LE(0);
    const errorsAt = HEADER_BYTES + bytes.readUInt32LE(4);
    if (bytes.length < errorsAt + bytes.readUInt32LE(8)) return;
    this.#received = [];
    const [stdout, stderr] = [bytes.toString("utf8", HEADER_BYTES, errorsAt), bytes.toString("utf8", errorsAt)];
    const hasExited = (status & 0x7f) === 0;
    this.#answer?.(
      hasExited ? { code: status >> 8, signal: null, stdout, stderr, truncated: false, timedOut: false } : undefined,
    );
  }
}
