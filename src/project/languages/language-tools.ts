import { extname } from "node:path";
import { remembered } from "../../system/memo.ts";
import type { Witness } from "../../system/witness.ts";
import type { FileTree } from "../files/file-tree.ts";
import { ConfigFamily } from "../load/configs.ts";
import type { ReadContext } from "../load/layers.ts";
import { entriesOf, type ProjectFile } from "../load/project-file.ts";
import { toolSchema } from "../schema/tools.ts";
import { ProjectVariables } from "../variables/variables.ts";
import { errorAt } from "../yaml/location.ts";
import { readShipped, shippedNames } from "../yaml/shipped.ts";
import { LanguageTool, type ToolDeclaration } from "./language-tool.ts";
import { definesMain, isHeader, languageOf, SOURCE_EXTENSIONS } from "./sources.ts";

const FOLDER = "toolchains/languages";

/** The tools for other languages that a project can use: the built-in ones, merged with those that it declares. */
export class LanguageTools {
  readonly #context: ReadContext;
  readonly #declared = new Map<string, ToolDeclaration[]>();
  readonly #own = new Map<string, LanguageTool>();
  #shipped: Map<string, LanguageTool> | undefined;

  constructor(files: readonly ProjectFile[], context: ReadContext) {
    this.#context = context;
    for (const entry of entriesOf(files, "tools"))
      remembered(this.#declared, entry.name.toLowerCase(), () => []).push(entry);
    for (const name of this.#declared.keys()) {
      const tool = this.#read(name);
      for (const extension of tool.data.extensions ?? []) {
        const conflicting = this.#own.get(extension) ?? tool;
        if (conflicting !== tool) {
          const cause = `the tools "${conflicting.name}" and "${name}" both handle ${extension} files`;
          throw errorAt(tool.location, cause, 'Keep one of them, and vary its command with "when".');
        }
        this.#own.set(extension, tool);
      }
    }
  }

  /** Every known source file extension. */
  get extensions(): string[] {
    return [...new Set([...SOURCE_EXTENSIONS, ...this.#own.keys(), ...this.#unchanged().keys()])];
  }

  /** The tools that the project files declare or change. */
  get declared(): LanguageTool[] {
    return [...new Set(this.#own.values())];
  }

  /** The tool that compiles or links this file. */
  of(path: string): LanguageTool | undefined {
    const extension = extname(path);
    const isOfC = languageOf(path) !== undefined || isHeader(path);
    return this.#own.get(extension) ?? (isOfC ? undefined : this.#unchanged().get(extension));
  }

  /** The tool that compiles this file instead of the C compiler. */
  taking(path: string): LanguageTool | undefined {
    const tool = this.of(path);
    return tool?.takes(path) ? tool : undefined;
  }

  isSource(path: string): boolean {
    return languageOf(path) !== undefined || this.of(path) !== undefined;
  }

  /** Whether the source file at the absolute `path` defines a program's entry point, in any language. */
  definesMain(path: string): boolean {
    return this.of(path)?.definesMain(path) || definesMain(path, this.#context.witness);
  }

  #read(name: string): LanguageTool {
    const data = readShipped(FOLDER, name, toolSchema, this.#context.witness);
    const shipped = data ? [{ data, owner: { folder: ".", variables: new ProjectVariables(new Map(), {}) } }] : [];
    return new LanguageTool(name, [...shipped, ...(this.#declared.get(name) ?? [])], this.#context);
  }

  /** The built-in tools that the project does not change, by extension. */
  #unchanged(): Map<string, LanguageTool> {
    this.#shipped ??= new Map(
      shippedNames(FOLDER)
        .filter((name) => !this.#declared.has(name))
        .map((name) => this.#read(name))
        .flatMap((tool) => (tool.data.extensions ?? []).map((extension): [string, LanguageTool] => [extension, tool])),
    );
    return this.#shipped;
  }
}

/** The tools of a folder that has no project file. */
export function shippedTools(tree: FileTree, witness: Witness): LanguageTools {
  return new LanguageTools([], { tree, family: new ConfigFamily([]), witness });
}
