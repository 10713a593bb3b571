import { resolve } from "node:path";
import type { Action } from "../engine/action.ts";
import { moduleMentionIn } from "../project/languages/module-mentions.ts";
import { allowsModules } from "../project/languages/module-use.ts";
import type { Settings } from "../project/model.ts";
import { sumOfLayers } from "../project/resolve-settings.ts";
import { BuildError } from "../system/errors.ts";
// biome-ignore lint/plugin/witness: it reads the inputs and outputs of scans, which the engine tracks.
import { readTextIfPresent } from "../system/files.ts";
import { remembered } from "../system/memo.ts";
import { dialectOf } from "../toolchain/dialects.ts";
import { type Command, type CompileJob, cxxFeature, type ModuleFiles } from "../toolchain/model.ts";
import { parseScan, scanning } from "../toolchain/modules.ts";
import { objectStem } from "./layout.ts";
import type { ModuleSource } from "./library-usage.ts";
import type { ModulePlan, Planning, SourceGroup } from "./model.ts";
import { compatibilityKey, compatibleSettings } from "./module-compatibility.ts";
import { orderUnits } from "./module-order.ts";
import type { LinkedProduct } from "./products.ts";

interface CxxUnit extends ModuleSource {
  /** Absent for those of dependencies and of the standard library. */
  product?: LinkedProduct;
  imports: CxxUnit[];
}

const NO_SETTINGS = sumOfLayers([{ settings: { warnings: ["none"] } }]);

/** All that the unit imports, directly or not, each after its own imports. */
function transitiveImports(unit: CxxUnit, reached = new Set<CxxUnit>()): Set<CxxUnit> {
  for (const imported of unit.imports) if (!reached.has(imported)) transitiveImports(imported, reached).add(imported);
  return reached;
}

/** The modules of one plan. A product's are known before those of its users are asked for. */
class ModulePlanner {
  readonly #planning: Planning;
  /** By product. */
  readonly #units = new Map<string, CxxUnit[]>();
  readonly #standard: CxxUnit[];
  /** The compiles that only importers ask for, by the stem of their outputs. */
  readonly #extras = new Map<string, Action>();

  constructor(planning: Planning) {
    this.#planning = planning;
    const { toolchain, config } = planning;
    const job: SourceGroup["job"] = { language: "c++", config, isForLibrary: true, include: [], settings: NO_SETTINGS };
    const folder = toolchain.features["std-modules"]?.moduleFolder;
    const unitOf = (name: string, imports: CxxUnit[]): CxxUnit => ({
      ...{ job, imports, provides: [name], requires: [] },
      source: `${folder}/${name}.cppm`,
    });
    const std = unitOf("std", []);
    this.#standard = folder === undefined ? [] : [std, unitOf("std.compat", [std])];
  }

  async planProduct(product: LinkedProduct, groups: readonly SourceGroup[]): Promise<ModulePlan> {
    const units = await this.#scan(product, groups);
    this.#units.set(product.name, units);
    this.#order(product, units);
    const interfaces = units.filter(({ provides }) => provides.length > 0);
    this.#planning.plan.interfaces ??= new Map();
    this.#planning.plan.interfaces.set(
      product.name,
      interfaces.map(({ source, provides, requires, job }) => ({ source, provides, requires, job })),
    );
    const { root } = this.#planning.toolchain;
    const sources: ModulePlan["sources"] = new Map();
    const objects = new Map<CxxUnit, string>();
    for (const unit of units) {
      const { source, provides, job } = unit;
      const output = provides.length > 0 ? this.#interfaceOf(unit, job.settings) : undefined;
      // The scanner reports an implementation unit as it does an importer.
      const isUnit = !!output || !!moduleMentionIn(readTextIfPresent(resolve(root, source)) ?? "")?.isUnit;
      sources.set(source, { output, imports: this.#importsOf(unit, job.settings), isUnit });
      // Its object holds only an initialiser, and one compiled with any settings will do.
      const reach = transitiveImports(unit);
      for (const imported of this.#standard.filter((one) => reach.has(one)))
        remembered(objects, imported, () => this.#extra(imported, job.settings).outputs[0]);
    }
    return { sources, objects: [...objects.values()] };
  }

  #compile(job: CompileJob): Command {
    const { toolchain } = this.#planning;
    return dialectOf(toolchain).compile(toolchain, job)[0] as Command;
  }

  async #scan(product: LinkedProduct, groups: readonly SourceGroup[]): Promise<CxxUnit[]> {
    const { toolchain, folder, inspect, runFirst } = this.#planning;
    const scans = groups
      .filter(({ job }) => job.language === "c++" && allowsModules(job.settings))
      .flatMap(({ job, sources }) =>
        sources.map((source) => {
          const object = `${objectStem(folder, product.name, source)}.json`;
          const command = scanning(toolchain, this.#compile({ ...job, source, object }));
          return { job, source, action: this.#planning.add(`scan ${source}`, { inspect, ...command }) };
        }),
      );
    await runFirst(scans.map(({ action }) => action));
    return scans
      .map(({ job, source, action }): CxxUnit => {
        const report = readTextIfPresent(resolve(toolchain.root, action.outputs[0])) ?? "{}";
        return { ...parseScan(report, source), source, job, product, imports: [] };
      })
      .filter(({ provides, requires }) => provides.length + requires.length > 0);
  }

  #order(product: LinkedProduct, units: readonly CxxUnit[]): void {
    const { toolchain, isDry } = this.#planning;
    const hasLibcxx = cxxFeature(toolchain, product.settings) === "libc++";
    const used = [
      ...(hasLibcxx ? this.#standard : []),
      ...product.reach.flatMap(({ name }) => this.#units.get(name) ?? []),
    ];
    const hintFor = (name: string): string | undefined => {
      if (name === "std" || name === "std.compat") {
        return hasLibcxx || !dialectOf(toolchain).hasStdlibChoice
          ? `The toolchain ${toolchain.name} has no sources for it. Use #include.`
          : 'It comes with libc++: put "settings: {stdlib: libc++}" in build.yaml.';
      }
      const owner = [...this.#units].find(([, all]) => all.some(({ provides }) => provides.includes(name)))?.[0];
      return owner && `It is in ${owner}. Add that to the "uses" of ${product.name}.`;
    };
    const foreign = product.external.modules.map((one): CxxUnit => ({ ...one, imports: [] }));
    try {
      for (const [unit, imports] of orderUnits([...foreign, ...units], { used, hintFor })) unit.imports = imports;
    } catch (error) {
      // The reports may be older than the sources.
      if (!isDry || !(error instanceof BuildError)) throw error;
    }
  }

  #importsOf(unit: CxxUnit, importer: Settings): ModuleFiles["imports"] {
    return [...transitiveImports(unit)].map((imported) => [
      imported.provides[0] as string,
      this.#interfaceOf(imported, importer),
    ]);
  }

  /** The compiled interface for an importer with these settings. */
  #interfaceOf(unit: CxxUnit, importer: Settings): string {
    const { product, source, job } = unit;
    return product && compatibilityKey(importer) === compatibilityKey(job.settings)
      ? `${objectStem(this.#planning.folder, product.name, source)}.pcm`
      : (this.#extra(unit, importer).outputs[1] as string);
  }

  /** Clang refuses an interface that was compiled with incompatible settings, so such an importer gets its own. */
  #extra(unit: CxxUnit, importer: Settings): Action {
    const { toolchain, folder, inspect } = this.#planning;
    const { product, source, provides } = unit;
    const key = `.modules-${compatibilityKey(importer)}`;
    const stem = objectStem(
      folder,
      product ? `${product.name}/${key}` : key,
      product ? source : `${provides[0]}`.replace(":", "-"),
    );
    return remembered(this.#extras, stem, () => {
      const command = this.#compile({
        ...unit.job,
        source,
        settings: compatibleSettings(importer, unit.job.settings),
        object: stem + dialectOf(toolchain).objectSuffix(toolchain, "c++"),
        modules: { output: `${stem}.pcm`, imports: this.#importsOf(unit, importer) },
      });
      const label = product ? `compile ${source} for an importer's flags` : `compile the module ${provides[0]}`;
      const action = this.#planning.add(label, { inspect, ...command });
      // It must be the same action whichever product asks first.
      action.after = product?.after ?? [];
      if (!product) this.#planning.plan.database.push(action);
      return action;
    });
  }
}

const planners = new WeakMap<Planning, ModulePlanner>();

/** Scans a product's C++ sources, and tells what their compiles must read and write. */
export function planModules(
  product: LinkedProduct,
  groups: readonly SourceGroup[],
  planning: Planning,
): Promise<ModulePlan> {
  return remembered(planners, planning, () => new ModulePlanner(planning)).planProduct(product, groups);
}
