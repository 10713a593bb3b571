import { posix, resolve } from "node:path";
import type { LanguageTool } from "../../project/languages/language-tool.ts";
import { languageOf } from "../../project/languages/sources.ts";
import type { Settings } from "../../project/model.ts";
import { type CommandLine, hasSlot } from "../../project/steps/command-line.ts";
import { merge } from "../../system/merge.ts";
import type { Command, LinkJob } from "../../toolchain/model.ts";
import { asOperand } from "../../toolchain/words.ts";
import { addUp } from "../library-usage.ts";
import type { Planning } from "../model.ts";
import { orderUnits } from "../module-order.ts";
import { compileJobOf } from "../objects.ts";
import type { LinkedProduct } from "../products.ts";
import { compileSlots, invocation, linkSlots, withPaths } from "./commands.ts";
import { describeSource, headerFolders, headersOf, listedForTools, outputsOf, type ToolSource } from "./sources.ts";
import { linkersOf, productsLinkedInto, sharedRuntimeOf } from "./uses.ts";

/** Plans what the tools of other languages do. Each product must come after all that it uses. */
export class LanguagePlanner {
  readonly #planning: Planning;
  /** By product, each after the modules that it needs. */
  readonly #sources = new Map<string, ToolSource[]>();

  constructor(planning: Planning) {
    this.#planning = planning;
  }

  /**
   * Adds the tools' compiles, and returns the objects that any linker takes.
   * The product is left with its C and C++, what the tools write of those, and their headers.
   */
  async addProduct(product: LinkedProduct): Promise<string[]> {
    const tools = new Set([product, ...product.reach].flatMap((one) => [...one.tools.keys()]));
    if (tools.size === 0) return [];
    const { project, selector, toolchain } = this.#planning;
    const used = product.reach.flatMap(({ name }) => this.#sources.get(name) ?? []);
    const own = await this.#inOrder(product, used);
    this.#sources.set(product.name, own);
    const compiled = own.filter(({ tool, source }) => tool.command("compile", selector, source));
    for (const [index, source] of compiled.entries()) this.#compile(source, product, compiled.slice(0, index));

    const inSight = [...compiled, ...used];
    const runtimes = withPaths(
      [...tools].flatMap(({ data }) => data.include ?? []),
      toolchain,
    );
    const shared = sharedRuntimeOf(product, selector, toolchain);
    const include = [...headerFolders(inSight), ...runtimes];
    product.external = addUp([product.external, { include, shared, files: shared }]);
    product.after = [...product.after, ...inSight.flatMap(headersOf)];
    const translated = compiled.filter(({ out }) => languageOf(out));
    product.translated = new Map(translated.map((one) => [one.out, this.#settingsOfTranslated(one, inSight)]));
    product.sources = [
      ...product.sources.filter((source) => !project.tools.taking(source)),
      ...product.translated.keys(),
    ];
    return own.filter(({ tool }) => !tool.keysFor(selector).link).flatMap((one) => this.#objectOf(one) ?? []);
  }

  /** The link by a tool whose runtime the product holds, where there is one. */
  link(product: LinkedProduct, job: LinkJob): Command | undefined {
    const { selector, toolchain, project } = this.#planning;
    const [tool] = linkersOf(product, selector);
    if (!tool) return undefined;
    const command = tool.command("link", selector) as CommandLine;
    const own = productsLinkedInto(product)
      .flatMap(({ name }) => this.#sources.get(name) ?? [])
      .filter((one) => one.tool === tool);
    const objects = [...own.flatMap((one) => this.#objectOf(one) ?? []), ...job.inputs];
    const libraries = hasSlot(command, "libraries") ? job.inputs.filter((file) => !/\.o(?:bj)?$/.test(file)) : [];
    const hasMain = own.some(({ source }) => tool.definesMain(resolve(project.root, source)));
    const slots = {
      ...compileSlots(toolchain, compileJobOf(product, product.settings, "c", this.#planning.config)),
      ...linkSlots(toolchain, job),
      flags: hasMain ? [] : (tool.data.withoutMain ?? []),
      objects: objects.filter((file) => !libraries.includes(file)).map(asOperand),
      libraries: libraries.map(asOperand),
      out: [job.output],
      outDir: [posix.dirname(job.output)],
    };
    const inputs = [...objects, ...own.flatMap(({ writes }) => writes)];
    return { ...invocation(tool, command, { slots, inputs }, this.#planning), outputs: [job.output] };
  }

  /** What a linker is given for a source: the source itself, if its tool only links. */
  #objectOf({ tool, source, output }: ToolSource): string | undefined {
    if (!tool.command("compile", this.#planning.selector, source)) return source;
    return output === undefined || languageOf(output) || tool.makesOnlyHeader(source) ? undefined : output;
  }

  async #inOrder(product: LinkedProduct, used: readonly ToolSource[]): Promise<ToolSource[]> {
    const { project, runFirst } = this.#planning;
    const listed = listedForTools(product, project);
    if (listed.some((source) => project.tools.taking(source)?.data.modules)) {
      // Their text decides the order, and a step may write some of it.
      const writers = this.#planning.plan.actions.filter(({ outputs }) => outputs.some((one) => listed.includes(one)));
      if (writers.length > 0) await runFirst(writers);
    }
    const sources = listed.map((source) => describeSource(source, product, this.#planning));
    const ordered = [...new Set(sources.map(({ tool }) => tool))].flatMap((tool) => {
      const isOwn = (one: ToolSource): boolean => one.tool === tool;
      // The compiler knows its own modules, and names one that is missing.
      return [...orderUnits(sources.filter(isOwn), { used: used.filter(isOwn), isExternal: () => true })];
    });
    for (const [source, direct] of ordered)
      source.imports = [...new Set(direct.flatMap((one) => [one, ...one.imports]))];
    return ordered.map(([source]) => source);
  }

  #compile(unit: ToolSource, product: LinkedProduct, earlier: readonly ToolSource[]): void {
    const { toolchain, selector, config } = this.#planning;
    const { source, tool, folder, imports } = unit;
    const command = tool.command("compile", selector, source) as CommandLine;
    const before = tool.data.serial ? earlier.filter((one) => one.tool === tool) : [];
    const depfile = `${folder}.d`;
    const slots = {
      ...compileSlots(toolchain, compileJobOf(product, unit.settings, "c", config)),
      in: [asOperand(source)],
      out: [unit.out],
      outDir: [folder],
      depfile: [depfile],
      header: unit.header === undefined ? [] : [unit.header],
      interface: unit.writes.slice(0, 1),
      modules: [...new Set([...imports, ...before].map((one) => one.folder))],
    };
    // A Fortran or Haskell compile reads interfaces alone, so a change that keeps the interface does not repeat it.
    const ofModules = imports.flatMap((one) => (tool.data.modules === "ocaml" ? outputsOf(one) : one.writes));
    const ofEarlier = before.flatMap((one) => [one.source, ...outputsOf(one)]);
    this.#planning.add(`${languageOf(unit.out) || tool.makesOnlyHeader(source) ? "translate" : "compile"} ${source}`, {
      ...invocation(tool, command, { slots, inputs: [source, ...ofModules, ...ofEarlier] }, this.#planning, source),
      optionalInputs: unit.reads,
      outputs: outputsOf(unit) as [string],
      ownFolder: folder,
      depfile: hasSlot(command, "depfile") ? depfile : undefined,
    });
  }

  #settingsOfTranslated({ tool, source, settings }: ToolSource, inSight: readonly ToolSource[]): Settings {
    const defaults: LanguageTool["data"]["settings"] = withPaths(tool.data.settings, this.#planning.toolchain);
    // Its quoted includes start where its source is.
    const include = [posix.dirname(source), ...headerFolders(inSight, source)];
    return merge(merge({ include }, defaults as { include: string[] }) as Settings, settings);
  }
}
