import { mkdirSync, mkdtempSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { errorMessage } from "../../../system/errors.ts";
import { namesIn, removeTree, writeAtomically } from "../../../system/files.ts";
import { quote, script, words } from "../../../system/shell.ts";
import { RUNTIMES } from "../../../toolchain/runtimes.ts";

/** These may need a large download, so each is set up only when a wrapper first requests it. Each is a script in `lazy/`. */
export const ON_DEMAND_TOOLS = ["c++", "run", "pkg-config", ...RUNTIMES] as const;
export type OnDemandTool = (typeof ON_DEMAND_TOOLS)[number];

/** Names the folder through which wrappers send requests to the command that started them. */
export const REQUESTS_VARIABLE = "CROSSWAY_ASKS";
const POLL_MS = 20;

export function onDemandPath(wrapperFolder: string, tool: OnDemandTool): string {
  return join(wrapperFolder, "lazy", tool);
}

/** The sh line that requests a tool and waits for its script. */
export function requestLine(wrapperFolder: string, tool: OnDemandTool): string {
  return `[ -e "\${${REQUESTS_VARIABLE}:-/dev/null}/${tool}.ready" ] || ${quote(join(wrapperFolder, "need"))} ${tool} || exit 126`;
}

/** The sh line that requests a tool and then executes its script. */
export function execOnDemand(wrapperFolder: string, tool: OnDemandTool, first = ""): string {
  return `${requestLine(wrapperFolder, tool)}; exec ${quote(onDemandPath(wrapperFolder, tool))} ${first && `${first} `}"$@"`;
}

/** `need NAME` returns once that script is there. If no build is running to answer, it runs `fetch NAME`. */
export function requestScript(wrapperFolder: string, fetch: readonly string[] | undefined): string {
  return script([
    `asks=\${${REQUESTS_VARIABLE}:-/dev/null}`,
    `if [ -f "$asks/pid" ] && read -r pid <"$asks/pid"; then`,
    `  : >"$asks/$1.wanted"`,
    `  while [ -d "$asks" ] && kill -0 "$pid" 2>/dev/null; do`,
    `    [ -e "$asks/$1.ready" ] && exit 0`,
    `    [ -e "$asks/$1.failed" ] && { cat "$asks/$1.failed" >&2; exit 1; }`,
    "    sleep 0.02",
    "  done",
    "fi",
    `[ -x ${quote(join(wrapperFolder, "lazy"))}/"$1" ] && exit 0`,
    fetch
      ? `exec ${words(fetch)} "$1" </dev/null >/dev/null`
      : `echo "crossway: $1 is not set up here yet. Run this through the build command." >&2; exit 1`,
  ]);
}

/** Answers the wrappers' requests for as long as one step runs. */
export class ToolRequests {
  readonly folder: string;
  readonly failures = new Map<OnDemandTool, unknown>();
  readonly #answers = new Map<OnDemandTool, Promise<void>>();
  readonly #timer: NodeJS.Timeout;

  constructor(wrapperFolder: string, ready: Iterable<OnDemandTool>, provide: (tool: OnDemandTool) => Promise<void>) {
    mkdirSync(join(wrapperFolder, "asks"), { recursive: true });
    this.folder = mkdtempSync(join(wrapperFolder, "asks", "step-"));
    writeFileSync(join(this.folder, "pid"), `${process.pid}\n`);
    for (const tool of ready) writeFileSync(join(this.folder, `${tool}.ready`), "");
    // Where not even a failure can be written, as on a full disk, the wrappers stop waiting once the folder is gone.
    const giveUp = (): void => removeTree(this.folder);
    this.#timer = setInterval(() => {
      const names = namesIn(this.folder);
      for (const tool of ON_DEMAND_TOOLS.filter((one) => names.includes(`${one}.wanted`) && !this.#answers.has(one))) {
        this.#answers.set(tool, this.#answer(tool, provide).catch(giveUp));
      }
    }, POLL_MS);
  }

  async close(): Promise<void> {
    clearInterval(this.#timer);
    await Promise.allSettled(this.#answers.values());
    removeTree(this.folder);
  }

  async #answer(tool: OnDemandTool, provide: (tool: OnDemandTool) => Promise<void>): Promise<void> {
    try {
      await provide(tool);
      writeAtomically(join(this.folder, `${tool}.ready`), "");
    } catch (error) {
      this.failures.set(tool, error);
      writeAtomically(join(this.folder, `${tool}.failed`), `crossway: ${errorMessage(error)}\n`);
    }
  }
}
