import { basename, dirname, join } from "node:path";
import type { Context } from "../../system/context.ts";
import { remembered } from "../../system/memo.ts";
import { type ProcessResult, type ProcessSpec, runProcess } from "../../system/process.ts";
import { continueHeadStart, serverFor } from "./head-start.ts";
import { buildHelper, type Helper, isWarmOn, serverProgramAt } from "./helpers.ts";
import type { ForkServer } from "./server.ts";

/** A tool whose servers keep dying is started plainly from then on. */
const DEATHS_ALLOWED = 3;
/** What nearly every compile is followed by. */
const LATER_TOOLS = ["llvm-ar", "lld"];

interface ServerPool {
  program: string;
  /** Builds the server's library on first use. */
  library: () => Helper;
  idle: ForkServer[];
  deaths: number;
}

/** The one command in what `clang -###` printed, unless the driver had more to do or to say. */
function onlyCommandIn(plan: string): string[] | undefined {
  const lines = plan
    .split("\n")
    .filter((line) => line !== "" && !/^(?:.*clang version|Target:|Thread model:|InstalledDir:) /.test(line));
  const [line = ""] = lines;
  if (lines.length !== 1 || !line.startsWith(' "')) return undefined;
  return [...line.matchAll(/"((?:[^"\\]|\\.)*)"/g)].map(([, word = ""]) => word.replace(/\\(.)/g, "$1"));
}

/** Starts the store's LLVM tools through fork servers, and anything else plainly. The results are the same. */
export class WarmTools {
  readonly #context: Context;
  readonly #byPath = new Map<string, ServerPool | null>();
  readonly #byProgram = new Map<string, ServerPool>();
  readonly #libraries = new Map<string, Helper>();
  #hasStartedLaterTools = false;

  constructor(context: Context) {
    this.#context = context;
    continueHeadStart();
  }

  async start(job: ProcessSpec): Promise<ProcessResult> {
    const [program = "", ...args] = job.argv;
    const isLink = /^clang(?:\+\+)?$/.test(basename(program)) && !args.some((word) => /^-[cES]$/.test(word));
    const result = (isLink ? await this.#link(job) : undefined) ?? (await this.#warm(job));
    return result ?? runProcess(job);
  }

  /** Asks the driver what it would start, so that the linker can be warm too. A failure is left to the driver to report. */
  async #link(job: ProcessSpec): Promise<ProcessResult | undefined> {
    const plan = await this.#warm({ ...job, argv: [...job.argv, "-###"] });
    const argv = plan?.code === 0 ? onlyCommandIn(plan.stderr) : undefined;
    const result = argv && !argv.some((word) => word.startsWith("@")) ? await this.#warm({ ...job, argv }) : undefined;
    return result?.code === 0 ? result : undefined;
  }

  async #warm(job: ProcessSpec): Promise<ProcessResult | undefined> {
    const tool = this.#toolAt(job.argv[0] ?? "");
    if (!tool || tool.deaths >= DEATHS_ALLOWED || job.argv.some((word) => word.includes("\0"))) return undefined;
    const helper = tool.library();
    // An `await` would hold the first job back until the engine has looked at every other action.
    const library = typeof helper === "string" ? helper : await helper;
    job.signal.throwIfAborted();
    if (library === undefined) return undefined;
    tool.idle = tool.idle.filter(({ isAlive }) => isAlive);
    const server = tool.idle.pop() ?? serverFor({ program: tool.program, library });
    const running = server.run(job);
    if (job.argv.includes("-c")) this.#startLaterTools(dirname(job.argv[0] ?? ""), library);
    const result = await running;
    job.signal.throwIfAborted();
    if (server.isAlive) tool.idle.push(server);
    else tool.deaths++;
    return result;
  }

  /** They start while the first compile runs, which is most of the gain after one edit. */
  #startLaterTools(bin: string, library: string): void {
    if (this.#hasStartedLaterTools) return;
    this.#hasStartedLaterTools = true;
    for (const tool of LATER_TOOLS.flatMap((name) => this.#toolAt(join(bin, name)) ?? [])) {
      tool.idle.push(serverFor({ program: tool.program, library }));
    }
  }

  #toolAt(path: string): ServerPool | undefined {
    return remembered(this.#byPath, path, () => this.#describe(path) ?? null) ?? undefined;
  }

  #describe(path: string): ServerPool | undefined {
    const serverProgram = serverProgramAt(path, this.#context);
    if (!serverProgram || !isWarmOn(this.#context)) return undefined;
    const { program, folder } = serverProgram;
    const library = (): Helper =>
      remembered(this.#libraries, folder, () => buildHelper("fork-server.c", serverProgram, this.#context.signal));
    return remembered(this.#byProgram, program, () => ({ program, library, idle: [], deaths: 0 }));
  }
}
