// Runs CMake again where Ninja would, and leaves the build tree as a first run does, but for what is still up to date.

import { existsSync, utimesSync } from "node:fs";
import { join, resolve } from "node:path";
import { removeTree } from "../../system/files.ts";
import { statIfPresent } from "../../system/stamp.ts";
import { NINJA_FILE, readEdges } from "../external/ninja/files.ts";
import type { NinjaTree, ProjectFiles } from "../external/ninja/tree.ts";
import type { SourceChanges } from "../external/source/state.ts";
import type { ToolSession, ToolStep } from "../external/tool-session.ts";
import { CACHE, ConfigureOutputs } from "./configure-outputs.ts";
import { explainMissingSource } from "./fetch-content.ts";
import { editedUrls, outdateSubBuilds } from "./sub-build-edits.ts";

export { CACHE };

/** The configure step of one build tree. */
export class Configuration {
  readonly #session: ToolSession;
  readonly #outputs: ConfigureOutputs;
  #isCurrent = false;

  constructor(session: ToolSession) {
    this.#session = session;
    this.#outputs = new ConfigureOutputs(session);
  }

  /** Passes the edits on to the copies and sub-builds that CMake made of those files. See `BuildTree.applyChanges`. */
  applyChanges({ changed, added, removed }: SourceChanges, project: ProjectFiles): string | undefined {
    const { source, tree } = this.#session;
    const edited = [...changed, ...removed];
    const absolute = edited.map((path) => join(source, path));
    const urls = editedUrls(this.#outputs.urlFiles, absolute);
    // What is unpacked may keep its old times.
    const archive = urls.find(({ url }) => absolute.includes(url));
    if (archive) return `${archive.url} changed`;
    outdateSubBuilds(this.#session, absolute);
    const isCopied = urls.length > 0 || this.#outputs.hasCopyOf(edited, added, project);
    if (isCopied && existsSync(join(tree, CACHE))) utimesSync(join(tree, CACHE), new Date(), new Date());
    for (const { file } of urls) removeTree(file);
    return undefined;
  }

  /** Returns the files that it wrote before and does not write now. */
  async run(step: ToolStep, project: ProjectFiles): Promise<string[]> {
    const session = this.#session;
    const configure = (): Promise<void> =>
      session.runOrThrow(step, "CMake could not configure the project").catch((error: unknown) => {
        throw explainMissingSource(error);
      });
    const { changed, gone } = await this.#outputs.renew(project, configure);
    outdateSubBuilds(session, changed);
    this.#isCurrent = true;
    return gone;
  }

  async update(step: ToolStep, buildTree: NinjaTree): Promise<void> {
    if (this.#isCurrent || !this.#isOutdated()) return;
    const { counts, tree } = this.#session;
    const project = buildTree.projectFiles();
    this.#session.reason = "a file that CMake reads changed";
    const { failed } = counts;
    try {
      const gone = await this.run(step, project);
      if (gone.length + this.#outputs.removeOrphans().length === 0) return;
    } catch (error) {
      // Only CMake's own failure is counted, and worth a second try.
      if (counts.failed === failed) throw error;
      counts.failed = failed;
    }
    // A project may write a file only while some answer is not in the cache.
    removeTree(join(tree, CACHE));
    await this.run(step, project);
    this.#outputs.removeOrphans();
  }

  #isOutdated(): boolean {
    const { tree } = this.#session;
    const timeOf = (path: string): number | undefined => statIfPresent(resolve(tree, path))?.mtimeMs;
    const written = timeOf(NINJA_FILE);
    const inputs = readEdges(tree, "RERUN_CMAKE").flatMap((edge) => edge.inputs);
    return written === undefined || inputs.some((path) => (timeOf(path) ?? Infinity) > written);
  }
}
