import type { Action } from "../engine/action.ts";
import { usualStandard } from "../project/languages/module-use.ts";
import { type Language, languageOf } from "../project/languages/sources.ts";
import type { BuiltinConfig, Settings } from "../project/model.ts";
import { settingsFor } from "../project/resolve-settings.ts";
import { usageError } from "../system/errors.ts";
import { remembered } from "../system/memo.ts";
import { dialectOf } from "../toolchain/dialects.ts";
import type { Command, FirstIncludes } from "../toolchain/model.ts";
import { objectFolder, objectStem } from "./layout.ts";
import type { ModulePlan, Planning, PlanRequest, SourceGroup } from "./model.ts";
import { isProgram, type LinkedProduct } from "./products.ts";
import { batchesOf, clashHint } from "./unity.ts";

/** A source's own settings, with what the product takes from the libraries that it uses. */
export function compileJobOf(
  product: LinkedProduct,
  own: Settings,
  language: Language,
  config: BuiltinConfig,
): SourceGroup["job"] {
  const { external, reach, modules } = product;
  return {
    language,
    config,
    isForLibrary: !isProgram(product.kind),
    settings: {
      ...own,
      cxxStandard: own.cxxStandard ?? (modules?.certainIn && usualStandard(modules)),
      defines: [...external.defines, ...reach.flatMap(({ passesOn }) => passesOn.defines), ...own.defines],
      cflags: [...external.cflags, ...own.cflags],
    },
    include: [
      ...new Set([...own.include, ...reach.flatMap(({ publicInclude }) => publicInclude), ...external.include]),
    ],
  };
}

function groupsOf(product: LinkedProduct, { project, selector, config }: PlanRequest): SourceGroup[] {
  const groups = new Map<Settings, Map<Language, SourceGroup>>();
  for (const source of product.sources) {
    const own = product.translated?.get(source) ?? settingsFor(project, product.name, selector, source);
    const language = languageOf(source);
    if (language === undefined) continue;
    const byLanguage = remembered(groups, own, () => new Map());
    remembered(byLanguage, language, () => ({
      job: compileJobOf(product, own, language, config),
      sources: [],
    })).sources.push(source);
  }
  return [...groups.values()].flatMap((byLanguage) => [...byLanguage.values()]);
}

/** Plans the compiles of one product. */
class ObjectPlanner {
  /** What the linker is given for each source. A batch's object stands with its last source. */
  readonly objects = new Map<string, string>();
  readonly #product: LinkedProduct;
  readonly #planning: Planning;

  constructor(product: LinkedProduct, planning: Planning) {
    this.#product = product;
    this.#planning = planning;
  }

  addGroup({ job, sources }: SourceGroup, index: number, modular: ModulePlan["sources"] | undefined): void {
    const { language, settings } = job;
    if (language === "def" || language === "ld") for (const source of sources) this.objects.set(source, source);
    else if (language === "rc") for (const source of sources) this.#addResources(job, source);
    else {
      const header = language === (this.#product.hasCxx ? "c++" : "c") ? this.#headerOf(settings) : undefined;
      const plainly = header === undefined ? [] : [this.#including([header])];
      const first = header === undefined ? [] : (this.#precompile(job, header, index) ?? plainly);
      const isUnity = settings.unity && (language === "c" || language === "c++");
      const alone = sources.filter((source) => !isUnity || modular?.has(source));
      const batches = isUnity ? batchesOf(sources.filter((source) => !modular?.has(source))) : [];
      for (const batch of [...batches, ...alone.map((source) => [source])]) {
        const modules = modular?.get(batch[0] as string);
        const own = modules ? { ...job, modules } : job;
        // Nothing may come before a module's declaration.
        const action = this.#addBatch(own, batch, modules?.isUnit ? [] : first);
        // An editor wants each file alone, and cannot read another compiler's precompiled header.
        const isPlain = batch.length === 1 && (header === undefined || modules?.isUnit);
        this.#planning.plan.database.push(
          ...(isPlain ? [action] : batch.flatMap((source) => this.#commands(own, source, plainly))),
        );
      }
    }
  }

  #including(files: string[]): FirstIncludes {
    return { flags: dialectOf(this.#planning.toolchain).includeFlags(files), inputs: files };
  }

  #headerOf({ pch }: Settings): string | undefined {
    const { tree } = this.#planning.project;
    if (pch === undefined || pch === "none") return undefined;
    if (tree.kindOf(pch) === "file") return tree.spell(pch);
    throw usageError(`the "pch" of ${this.#product.name}, ${pch}, is not a file`, {
      hint: "Give the header's path from the project's root.",
    });
  }

  #precompile(job: SourceGroup["job"], source: string, index: number): FirstIncludes[] | undefined {
    const { toolchain, folder, inspect } = this.#planning;
    const made = dialectOf(toolchain).precompile?.(
      toolchain,
      { ...job, source },
      `${objectFolder(folder, this.#product.name)}/.pch${index}`,
    );
    if (!made) return undefined;
    const action = this.#planning.add(`precompile ${source}`, { inspect, ...made.command });
    // It holds absolute paths, so the action cache must not hand it to another checkout or store.
    action.identity += JSON.stringify(toolchain.prefixMaps);
    return [made];
  }

  #commands(job: SourceGroup["job"], source: string, first: readonly FirstIncludes[]): Command[] {
    const { toolchain, folder } = this.#planning;
    const dialect = dialectOf(toolchain);
    const object = objectStem(folder, this.#product.name, source) + dialect.objectSuffix(toolchain, job.language);
    if (first.length === 0) return dialect.compile(toolchain, { ...job, source, object });
    const settings = { ...job.settings, cflags: [...first.flatMap(({ flags }) => flags), ...job.settings.cflags] };
    return dialect
      .compile(toolchain, { ...job, settings, source, object })
      .map((command) => ({ ...command, inputs: [...command.inputs, ...first.flatMap(({ inputs }) => inputs)] }));
  }

  /** Compiles the last source with the others included before it, so that no file has to be generated. */
  #addBatch(job: SourceGroup["job"], batch: readonly string[], first: readonly FirstIncludes[]): Action {
    const { inspect } = this.#planning;
    const [source = "", others] = [batch.at(-1), batch.slice(0, -1)];
    const [command] = this.#commands(job, source, others.length > 0 ? [...first, this.#including(others)] : first) as [
      Command,
    ];
    const label = others.length > 0 ? `compile ${batch[0]} and ${others.length} more` : `compile ${source}`;
    const action = this.#planning.add(label, { inspect, ...command });
    const { hintFor } = action;
    if (others.length > 0) action.hintFor = (output) => clashHint(output, batch) ?? hintFor?.(output);
    // A launcher would not know that the result depends on compiled interfaces, nor keep the one that is written.
    if (!job.modules) this.#planning.plan.compiles.push(action);
    this.objects.set(source, action.outputs[0]);
    return action;
  }

  #addResources(job: SourceGroup["job"], source: string): void {
    for (const [index, command] of this.#commands(job, source, []).entries()) {
      this.#planning.add(`${index === 0 ? "preprocess" : "compile"} ${source}`, {
        inspect: this.#planning.inspect,
        ...command,
      });
      this.objects.set(source, command.outputs[0]);
    }
  }
}

/** Adds the actions that compile a product, and returns what the linker is to be given, in the order of the sources. */
export async function planObjects(product: LinkedProduct, planning: Planning): Promise<string[]> {
  const planner = new ObjectPlanner(product, planning);
  const groups = groupsOf(product, planning);
  const modules =
    product.modules && planning.toolchain.tools.scan
      ? await (await import("./cxx-modules.ts")).planModules(product, groups, planning)
      : undefined;
  for (const [index, group] of groups.entries()) planner.addGroup(group, index, modules?.sources);
  return [...product.sources.flatMap((source) => planner.objects.get(source) ?? []), ...(modules?.objects ?? [])];
}
