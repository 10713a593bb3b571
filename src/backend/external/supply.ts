// Gives an untouched project the libraries that it cannot be built without: each failure that names one of the
// catalog's adds it, and the build starts again.

import { join } from "node:path";
import { type Library, whyUnsupported } from "../../project/libraries/catalog.ts";
import { unwrittenRequest } from "../../project/libraries/requests.ts";
import type { Project } from "../../project/model.ts";
import { absoluteFolder, type ResolvedBuild, resolveBuild } from "../../resolve/resolved-build.ts";
import { projectFor } from "../../resolve/session.ts";
import { readSupplied, SUPPLIED_FILE, type Supplied } from "../../resolve/supplied.ts";
import { BuildError } from "../../system/errors.ts";
import { writeIfChanged } from "../../system/files.ts";
import { remembered } from "../../system/memo.ts";
import { remedyFor } from "../dependencies/hints.ts";
import { buildExternal } from "./build.ts";
import { type Missing, missingIn } from "./missing.ts";
import type { BuildStage, ExternalBuild, ExternalResult, Supplier } from "./model.ts";
import { prepareSetup } from "./project-settings.ts";

function libraryFor({ kind, name }: Missing, { catalog }: Project): Library | undefined {
  if (kind === "program") return undefined;
  if (kind !== "word") return catalog.providing(kind, name);
  return catalog.find(name) ?? catalog.providing("libs", name) ?? catalog.providing("headers", name);
}

function mayBeSupplied({ files }: Project): boolean {
  return files.findLast(({ value }) => value.supplyMissing !== undefined)?.value.supplyMissing ?? true;
}

class Supply implements Supplier {
  readonly #given: ExternalBuild;
  readonly #build: ResolvedBuild;
  readonly #builds = new Map<string, Promise<{ build: ResolvedBuild; request: ExternalBuild }>>();
  #supplied: Supplied[];
  #stage: BuildStage = "plain";
  #missing: Missing[][] = [];

  constructor(given: ExternalBuild, build: ResolvedBuild) {
    this.#given = given;
    this.#build = build;
    const isKept = mayBeSupplied(build.project) && !given.rebuild;
    this.#supplied = isKept ? readSupplied(absoluteFolder(build), build.project, build.context.witness) : [];
  }

  noteFailure(step: string, output: string): void {
    if (step === "configure" || step === "build" || step === "autoreconf") this.#missing = missingIn(step, output);
  }

  async requestFor(stage: BuildStage): Promise<ExternalBuild> {
    this.#stage = stage;
    return (await this.#withSupplied()).request;
  }

  async run(): Promise<{ result: ExternalResult; build: ResolvedBuild; request: ExternalBuild }> {
    const { counts } = this.#given;
    let last: { supplied: Supplied[]; output: string | undefined } | undefined;
    for (const { failed } = counts; ; counts.failed = failed) {
      this.#missing = [];
      try {
        const result = await buildExternal(await this.requestFor("plain"));
        if (result.failure && this.#newlyMissing().length > 0 && mayBeSupplied(this.#build.project))
          throw result.failure;
        this.#save();
        return { result, ...(await this.#withSupplied()) };
      } catch (error) {
        if (!(error instanceof BuildError) || this.#build.context.signal.aborted) throw error;
        // A library that changed nothing was not the cause.
        if (last && error.output && error.output === last.output) this.#supplied = last.supplied;
        else {
          last = { supplied: this.#supplied, output: error.output };
          if (this.#add()) continue;
        }
        this.#save();
        throw await this.#withRemedy(error);
      }
    }
  }

  get #present(): Supplied[] {
    return this.#supplied.filter(({ stage }) => stage === "plain" || this.#stage === "tests");
  }

  #withSupplied(): Promise<{ build: ResolvedBuild; request: ExternalBuild }> {
    const { session, target } = this.#build;
    const present = this.#present;
    return remembered(this.#builds, present.map(({ library }) => library.name).join(), async () => {
      if (present.length === 0) return { build: this.#build, request: { ...this.#given, supplier: this } };
      const project = projectFor(session, target);
      const added = present.map(({ library }) => unwrittenRequest(library));
      const build = await resolveBuild(session, target, { ...project, libraries: [...project.libraries, ...added] });
      return { build, request: { ...this.#given, ...(await prepareSetup(build)()), supplier: this } };
    });
  }

  /** The libraries that the last failure asks for, and that the build does not have. */
  #newlyMissing(): Library[] {
    const { project } = this.#build;
    const has = [...project.libraries, ...this.#present].map(({ library }) => library);
    const groups = this.#missing.map((group) => group.flatMap((one) => libraryFor(one, project) ?? []));
    const names = new Set(has.map(({ name }) => name));
    return [...new Set(groups.find((group) => group.length > 0))].filter(({ name }) => !names.has(name));
  }

  #add(): boolean {
    const { project, selector, target, context } = this.#build;
    const wanted = mayBeSupplied(project) ? this.#newlyMissing().filter((one) => !whyUnsupported(one, selector)) : [];
    if (wanted.length === 0) return false;
    this.#supplied = [...this.#supplied, ...wanted.map((library) => ({ library, stage: this.#stage }))];
    const names = wanted.map(({ name, version }) => `${name} ${version}`).join(", ");
    const user = this.#stage === "tests" ? "the project's tests require" : "the project requires";
    context.emit({ type: "notice", level: "note", message: `${target.name}: supplying ${names}, which ${user}` });
    return true;
  }

  #save(): void {
    const file = join(absoluteFolder(this.#build), SUPPLIED_FILE);
    const { witness } = this.#build.context;
    const libraries = this.#supplied.map(({ library, stage }) => ({ name: library.name, stage }));
    if (libraries.length > 0 || witness.exists(file)) writeIfChanged(file, JSON.stringify({ format: 1, libraries }));
  }

  async #withRemedy(error: BuildError): Promise<BuildError> {
    const { session, selector, target } = this.#build;
    const [library] = this.#newlyMissing();
    const reason = library && whyUnsupported(library, selector);
    const [first] = this.#missing[0] ?? [];
    const remedy = reason
      ? `The project requires ${library.name}, which does not support ${target.name}: ${reason}.`
      : library
        ? `The project requires ${library.name}: run \`build add ${library.name}\`.`
        : first &&
          (first.kind === "program"
            ? `The project requires the program ${first.name} on this machine: install it.`
            : !libraryFor(first, this.#build.project) && (await remedyFor(first.name, this.#given.toolchain, session)));
    if (!remedy) return error;
    return new BuildError(error.message, { ...error, hint: [remedy, error.hint].join(" ") }, error.exitCode);
  }
}

/** Also gives the build and the request as they ended up, with the libraries that were supplied. */
export function buildWithSupply(given: ExternalBuild, build: ResolvedBuild): ReturnType<Supply["run"]> {
  return new Supply(given, build).run();
}
