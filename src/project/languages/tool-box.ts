import { extname } from "node:path";
import { remembered } from "../../system/memo.ts";
import type { Witness } from "../../system/witness.ts";
import type { FileTree } from "../files/file-tree.ts";
import { ConfigFamily } from "../load/configs.ts";
import { entriesOf, type ProjectFile } from "../load/project-file.ts";
import { toolSchema } from "../schema/tools.ts";
import { Variables } from "../variables/variables.ts";
import { errorAt } from "../yaml/location.ts";
import { readShipped, shippedNames } from "../yaml/shipped.ts";
import { definesMain, isHeader, languageOf, SOURCE_EXTENSIONS } from "./sources.ts";
import { Tool, type ToolContext, type ToolDeclaration } from "./tool.ts";

const FOLDER = "toolchains/languages";

/** The tools for other languages that a project can use: the built-in ones, merged with those that it declares. */
export class ToolBox {
  readonly #context: ToolContext;
  readonly #declared = new Map<string, ToolDeclaration[]>();
  readonly #own = new Map<string, Tool>();
  #shipped: Map<string, Tool> | undefined;

  constructor(files: readonly ProjectFile[], context: ToolContext) {
    this.#context = context;
    for (const entry of entriesOf(files, "tools"))
      remembered(this.#declared, entry.name.toLowerCase(), () => []).push(entry);
    for (const name of this.#declared.keys()) {
      const tool = this.#read(name);
      for (const extension of tool.data.extensions ?? []) {
        const conflicting = this.#own.get(extension) ?? tool;
        if (conflicting !== tool) {
          const cause = `the tools "${conflicting.name}" and "${name}" both handle ${extension} files`;
          throw errorAt(tool.spot, cause, 'Keep one of them, and vary its command with "when".');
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
  get declared(): Tool[] {
    return [...new Set(this.#own.values())];
  }

  /** The tool that compiles or links this file. */
  of(path: string): Tool | undefined {
    const extension = extname(path);
    const isOfC = languageOf(path) !== undefined || isHeader(path);
    return this.#own.get(extension) ?? (isOfC ? undefined : this.#unchanged().get(extension));
  }

  /** The tool that compiles this file instead of the C compiler. */
  taking(path: string): Tool | undefined {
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

  #read(name: string): Tool {
    const data = readShipped(FOLDER, name, toolSchema, this.#context.witness);
    const shipped = data ? [{ data, owner: { folder: ".", variables: new Variables(new Map(), {}) } }] : [];
    return new Tool(name, [...shipped, ...(this.#declared.get(name) ?? [])], this.#context);
  }

  /** The built-in tools that the project does not change, by extension. */
  #unchanged(): Map<string, Tool> {
    this.#shipped ??= new Map(
      shippedNames(FOLDER)
        .filter((name) => !this.#declared.has(name))
        .map((name) => this.#read(name))
        .flatMap((tool) => (tool.data.extensions ?? []).map((extension): [string, Tool] => [extension, tool])),
    );
    return this.#shipped;
  }
}

/** The tools of a folder that has no project file. */
export function shippedTools(tree: FileTree, witness: Witness): ToolBox {
  return new ToolBox([], { tree, family: new ConfigFamily([]), witness });
}
