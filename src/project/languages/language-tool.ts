import { basename, extname } from "node:path";
import { remembered } from "../../system/memo.ts";
import { merge } from "../../system/merge.ts";
import { occursIn } from "../../system/patterns.ts";
import { globMatcher } from "../files/globs.ts";
import { hasEntryPoint } from "../infer/entry-point.ts";
import type { ReadContext } from "../load/layers.ts";
import { conditionOf } from "../load/layers.ts";
import { fromRoot, type Owner } from "../load/project-file.ts";
import { existsFor, holds } from "../resolve-settings.ts";
import type { ConditionData } from "../schema/project.ts";
import { type ToolData, VARIABLE_TOOL_KEYS, type VariableToolData } from "../schema/tools.ts";
import type { Condition, Selector } from "../settings-model.ts";
import { type CommandLine, parseCommand, programWords } from "../steps/command-line.ts";
import { errorAt, type FieldLocation, type Locate, within } from "../yaml/location.ts";
import { isHeader, languageOf } from "./sources.ts";

/** One file's declaration of a tool. */
export interface ToolDeclaration {
  data: ToolData;
  /** Undefined for a built-in file. */
  locate?: Locate | undefined;
  owner: Owner;
}

const COMMON_SLOTS = ["out", "outDir", "flags", "cc", "cflags"];
const SLOTS = {
  compile: [...COMMON_SLOTS, ...["in", "depfile", "header", "include", "defines", "fflags", "modules", "interface"]],
  link: [...COMMON_SLOTS, "objects", "libraries", "ldflags"],
};

/** The lists that a later file replaces. Other lists are concatenated. */
const REPLACED = ["extensions", "compile", "link", "only", "mainFiles", "packages"] as const;

function mergeToolData(base: ToolData, top: ToolData): ToolData {
  const replaced = REPLACED.flatMap((key) => (top[key] === undefined ? [] : [[key, top[key]]]));
  return { ...merge(base, top), ...Object.fromEntries(replaced) };
}

/** A compiler or linker for sources of some extensions. */
export class LanguageTool {
  readonly name: string;
  /** All declarations merged, with no `when` entry applied. */
  readonly data: ToolData;
  /** The location of its last declaration in the project. */
  readonly location: FieldLocation;
  readonly #parts: readonly ToolDeclaration[];
  readonly #context: ReadContext;
  readonly #commands = new Map<unknown, CommandLine>();
  /** The products that its commands run, keyed by the name that the command uses. */
  readonly #products = new Map<string, string>();
  #blocks: (ToolDeclaration & { condition: Condition })[] | undefined;

  constructor(name: string, parts: readonly ToolDeclaration[], context: ReadContext) {
    this.name = name;
    this.data = parts.map(({ data }) => data).reduce(mergeToolData);
    this.location = { locate: parts.at(-1)?.locate, part: "key" };
    this.#parts = parts;
    this.#context = context;
    const hasCommand = [this.data, ...(this.data.when ?? [])].some(({ compile, link }) => compile ?? link);
    if (!this.data.extensions) throw errorAt(this.location, `the tool "${name}" has no "extensions"`, "List them.");
    if (!hasCommand) throw errorAt(this.location, `the tool "${name}" has no command`, 'Give it "compile" or "link".');
  }

  /** Finds which program names in its commands refer to products, and returns those products. */
  bindProducts(productFor: (word: string, owner: Owner) => string | undefined): string[] {
    for (const { data, owner } of this.#parts.filter(({ locate }) => locate)) {
      const commands = [data, ...(data.when ?? [])].flatMap(({ compile = [], link = [] }) => [compile, link]);
      for (const word of commands.flatMap(programWords)) {
        const product = productFor(word, owner);
        if (product !== undefined) this.#products.set(word, product);
      }
    }
    return [...this.#products.values()];
  }

  /** True if a project file declares or changes it. */
  get isDeclared(): boolean {
    return this.location.locate !== undefined;
  }

  /** Whether compiling `source` generates a C or C++ source file or header. */
  writesC(source: string): boolean {
    const output = `a${this.outputOf(source) ?? ""}`;
    return this.data.header !== undefined || isHeader(output) || languageOf(output) !== undefined;
  }

  /** Whether this tool compiles `source`. A tool that only links leaves C and C++ to the usual compiler. */
  takes(source: string): boolean {
    return !languageOf(source) || [this.data, ...(this.data.when ?? [])].some(({ compile }) => compile);
  }

  /** The extension of the output for `source`, if the tool sets one. */
  outputOf(source: string): string | undefined {
    const { output } = this.data;
    return typeof output === "object" ? output[extname(source)] : output;
  }

  makesOnlyHeader(source: string): boolean {
    return isHeader(this.outputOf(source) ?? "");
  }

  /** `path` is absolute. */
  definesMain(path: string): boolean {
    const { main, mainFiles = [] } = this.data;
    if (mainFiles.some((glob) => globMatcher(glob, { dot: true })(basename(path)))) return true;
    if (main === undefined || this.makesOnlyHeader(path)) return false;
    const text = this.#context.witness.read(path)?.toString("utf8") ?? "";
    // A language that is translated to C or C++ may contain plain C or C++, including `main`.
    const mayHoldC = languageOf(`a${this.outputOf(path) ?? ""}`) !== undefined;
    return occursIn(main, text, "im") || (mayHoldC && hasEntryPoint(text));
  }

  meetsConditions(selector: Selector): boolean {
    const part = this.#parts.findLast(({ data }) => data.only);
    const when = (part?.data.only ?? []).map((one, index) =>
      this.#condition(one, part as ToolDeclaration, "only", index),
    );
    return existsFor({ when }, selector);
  }

  /** The other files that it may read. */
  inputs(): string[] {
    const patterns = this.#parts.flatMap(({ data, owner }) => (data.inputs ?? []).map((one) => fromRoot(owner, one)));
    return this.#context.tree.match(patterns);
  }

  keysFor(selector: Selector, file?: string): VariableToolData {
    const own = ({ data }: ToolDeclaration): VariableToolData =>
      Object.fromEntries(VARIABLE_TOOL_KEYS.map((key) => [key, data[key]]));
    return this.#blocksFor(selector, file).map(own).reduce(mergeToolData, {});
  }

  command(key: "compile" | "link", selector: Selector, file?: string): CommandLine | undefined {
    const block = this.#blocksFor(selector, file).findLast(({ data }) => data[key]);
    const written = block?.data[key];
    if (!block || !written) return undefined;
    const roles = Object.keys(this.keysFor(selector, file).packages ?? {});
    const paths = [...String(written).matchAll(/(?<=\{)([\w-]+)\.[\w-]+(?=\})/g)];
    const slots = [...SLOTS[key], ...paths.flatMap(([name, role = ""]) => (roles.includes(role) ? name : []))];
    const { owner, locate } = block;
    // A built-in file has no variables, so the caller fills in {root}.
    if (!locate) slots.push("root");
    // Commands run in the root folder, even those that a member declares, so a member's scripts need absolute paths.
    const needsAbsolutePaths = owner.folder !== ".";
    const scope = {
      ...this.#context,
      owner,
      slots,
      needsAbsolutePaths,
      productFor: (word: string) => this.#products.get(word),
    };
    return remembered(this.#commands, written, () => parseCommand(written, { locate, path: [key] }, scope));
  }

  #condition(data: ConditionData, { locate, owner }: ToolDeclaration, ...path: PropertyKey[]): Condition {
    const own = { ...data, files: data.files?.map((pattern) => fromRoot(owner, pattern)) };
    const condition = conditionOf(own, within(locate ?? (() => this.name), ...path), this.#context);
    if (locate || !data.config) return condition;
    // A built-in tool's flags go by the base, as the C compiler's do, whatever the project calls its configs.
    const configs = this.#context.family.configs.filter(({ base }) => data.config?.includes(base));
    return { ...condition, config: configs.map(({ name }) => name) };
  }

  #blocksFor(selector: Selector, file: string | undefined): ToolDeclaration[] {
    this.#blocks ??= this.#parts.flatMap((part) => [
      { ...part, condition: {} },
      ...(part.data.when ?? []).map((data, index) => ({
        ...part,
        data,
        locate: part.locate && within(part.locate, "when", index),
        condition: this.#condition(data, part, "when", index),
      })),
    ]);
    return this.#blocks.filter(({ condition }) => holds(condition, selector, file));
  }
}
