import { mkdirSync, mkdtempSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { errorMessage } from "../../../system/errors.ts";
import { namesIn, removeTree, writeAtomically } from "../../../system/files.ts";
import { quote, script, words } from "../../../system/shell.ts";

/** What may be costly to get, and so is fetched only once a wrapper asks for it. Each is a script in `lazy/`. */
export const NEEDS = ["c++", "run", "pkg-config"] as const;
export type Need = (typeof NEEDS)[number];

/** Names the folder through which wrappers ask the command that started them. */
export const ASKS = "CROSSWAY_ASKS";
const POLL_MS = 20;

export function lazyPath(kit: string, need: Need): string {
  return join(kit, "lazy", need);
}

/** The line with which a wrapper waits for a need's script. */
export function askFor(kit: string, need: Need): string {
  return `[ -e "\${${ASKS}:-/dev/null}/${need}.ready" ] || ${quote(join(kit, "need"))} ${need} || exit 126`;
}

/** The line with which a wrapper hands over to a need's script. */
export function handOver(kit: string, need: Need, first = ""): string {
  return `${askFor(kit, need)}; exec ${quote(lazyPath(kit, need))} ${first && `${first} `}"$@"`;
}

/** `need NAME` returns once that script is there. With nobody to ask, it runs `fetch NAME`. */
export function needScript(kit: string, fetch: readonly string[] | undefined): string {
  return script([
    `asks=\${${ASKS}:-/dev/null}`,
    `if [ -f "$asks/pid" ] && read -r pid <"$asks/pid"; then`,
    `  : >"$asks/$1.wanted"`,
    `  while [ -d "$asks" ] && kill -0 "$pid" 2>/dev/null; do`,
    `    [ -e "$asks/$1.ready" ] && exit 0`,
    `    [ -e "$asks/$1.failed" ] && { cat "$asks/$1.failed" >&2; exit 1; }`,
    "    sleep 0.02",
    "  done",
    "fi",
    `[ -x ${quote(join(kit, "lazy"))}/"$1" ] && exit 0`,
    fetch
      ? `exec ${words(fetch)} "$1" </dev/null >/dev/null`
      : `echo "crossway: $1 is not set up here yet. Run this through the build command." >&2; exit 1`,
  ]);
}

/** Answers the wrappers for as long as one step runs. */
export class Asks {
  readonly folder: string;
  readonly failures = new Map<Need, unknown>();
  readonly #answers = new Map<Need, Promise<void>>();
  readonly #timer: NodeJS.Timeout;

  constructor(kit: string, ready: Iterable<Need>, provide: (need: Need) => Promise<void>) {
    mkdirSync(join(kit, "asks"), { recursive: true });
    this.folder = mkdtempSync(join(kit, "asks", "step-"));
    writeFileSync(join(this.folder, "pid"), `${process.pid}\n`);
    for (const need of ready) writeFileSync(join(this.folder, `${need}.ready`), "");
    // Where not even a failure can be written, as on a full disk, the wrappers stop waiting once the folder is gone.
    const markIncomplete = (): void => removeTree(this.folder);
    this.#timer = setInterval(() => {
      const names = namesIn(this.folder);
      for (const need of NEEDS.filter((one) => names.includes(`${one}.wanted`) && !this.#answers.has(one))) {
        this.#answers.set(need, this.#answer(need, provide).catch(markIncomplete));
      }
    }, POLL_MS);
  }

  async close(): Promise<void> {
    clearInterval(this.#timer);
    await Promise.allSettled(this.#answers.values());
    removeTree(this.folder);
  }

  async #answer(need: Need, provide: (need: Need) => Promise<void>): Promise<void> {
    try {
      await provide(need);
      writeAtomically(join(this.folder, `${need}.ready`), "");
    } catch (error) {
      this.failures.set(need, error);
      writeAtomically(join(this.folder, `${need}.failed`), `crossway: ${errorMessage(error)}\n`);
    }
  }
}
