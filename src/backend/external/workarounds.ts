// Gets an untouched project past a failure that the toolchain's hints know a way around: another compiler, or one of
// the project's own options turned off.

import { join } from "node:path";
import { absoluteFolder, type ResolvedBuild } from "../../resolve/resolved-build.ts";
import { writeIfChanged } from "../../system/files.ts";
import { occursIn } from "../../system/patterns.ts";
import type { Target } from "../../target/model.ts";
import { resolveTargets } from "../../target/resolve.ts";
import type { Toolchain } from "../../toolchain/model.ts";
import type { ConfiguredOptions } from "./model.ts";
import { isSetBy } from "./tests/test-options.ts";

const FILE = "workarounds.json";

interface Workaround {
  /** The pattern of the failure, and its cause in words. */
  match: string;
  since: string;
  toolchain?: string;
  options?: string[];
}

interface WorkaroundRecord {
  format: 1;
  /** A digest of the options that the project was built with. */
  choices: string;
  taken: Workaround[];
}

export class Workarounds {
  readonly #build: ResolvedBuild;
  readonly #choices: string;
  readonly #tried = new Set<string>();
  #taken: Workaround[] = [];

  /** With `isKept`, it starts from those of the last build that had the same `choices`. */
  constructor(build: ResolvedBuild, choices: string, isKept: boolean) {
    this.#build = build;
    this.#choices = `${choices} ${build.target.toolchainName} ${build.target.isToolchainNamed}`;
    const record = isKept ? this.#read() : undefined;
    if (record?.format === 1 && record.choices === this.#choices) this.#taken = record.taken;
    for (const one of this.#taken) this.#announce(one);
  }

  /** More arguments for the project's tool. */
  get options(): string[] {
    return this.#taken.flatMap(({ options = [] }) => options);
  }

  get toolchain(): string | undefined {
    return this.#taken.findLast(({ toolchain }) => toolchain)?.toolchain;
  }

  get target(): Target {
    const { target, session, context } = this.#build;
    const { toolchain } = this;
    if (toolchain === undefined) return target;
    return (
      resolveTargets(session.project, { ...session.options, targets: [target.name], toolchain }, context)[0] ?? target
    );
  }

  /** Takes a way around the failure, if there is a new one. One that has not helped is given up. */
  async take(output: string, toolchain: Toolchain, configured: ConfiguredOptions | undefined): Promise<boolean> {
    this.#taken = this.#taken.filter(({ match }) => !occursIn(match, output));
    for (const { match, workaround } of toolchain.hints) {
      if (!workaround || this.#tried.has(match) || !occursIn(match, output)) continue;
      this.#tried.add(match);
      const options = await this.#togglesFor(workaround.withoutOptions, configured);
      const other = this.#mayUse(workaround.toolchain) ? workaround.toolchain : undefined;
      if (options.length === 0 && other === undefined) continue;
      const taken = { match, since: workaround.since, ...(other === undefined ? { options } : { toolchain: other }) };
      this.#taken.push(taken);
      this.#announce(taken);
      return true;
    }
    return false;
  }

  save(): void {
    const record: WorkaroundRecord = { format: 1, choices: this.#choices, taken: this.#taken };
    if (this.#taken.length > 0 || this.#read()) writeIfChanged(this.#file, JSON.stringify(record));
  }

  get #file(): string {
    return join(absoluteFolder(this.#build), FILE);
  }

  #read(): (Partial<WorkaroundRecord> & { taken: Workaround[] }) | undefined {
    const text = this.#build.context.witness.read(this.#file)?.toString();
    try {
      return text === undefined ? undefined : JSON.parse(text);
    } catch {
      return { taken: [] };
    }
  }

  /** The user's choice stands, and --offline and --locked may rule the download out. */
  #mayUse(toolchain: string | undefined): boolean {
    const { target, context, session } = this.#build;
    const isFree = !target.isToolchainNamed && this.toolchain === undefined;
    return isFree && !context.offline && !session.options.locked && target.otherToolchains.includes(toolchain ?? "");
  }

  async #togglesFor(pattern: string | undefined, configured: ConfiguredOptions | undefined): Promise<string[]> {
    if (pattern === undefined || !configured) return [];
    return ((await configured.projectOptions?.()) ?? [])
      .filter(
        (option) => option.isOn && occursIn(pattern, option.name.toLowerCase()) && !isSetBy(configured.options, option),
      )
      .map(({ toggle }) => toggle);
  }

  #announce({ since, toolchain, options = [] }: Workaround): void {
    const { target, context } = this.#build;
    const words = toolchain === undefined ? options.join(" ") : `--toolchain ${toolchain}`;
    context.emit({ type: "notice", level: "note", message: `${target.name}: building with ${words}, since ${since}` });
  }
}
