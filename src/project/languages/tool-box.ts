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
import { Tool, type ToolContext, type ToolPart } from "./tool.ts";

const FOLDER = "toolchains/languages";

/** The tools of a project: those that ship, with its own laid over them. */
export class ToolBox {
  readonly #context: ToolContext;
  readonly #declared = new Map<string, ToolPart[]>();
  readonly #own = new Map<string, Tool>();
  #shipped: Map<string, Tool> | undefined;

  constructor(files: readonly ProjectFile[], context: ToolContext) {
    this.#context = context;
    for (const entry of entriesOf(files, "tools"))
      remembered(this.#declared, entry.name.toLowerCase(), () => []).push(entry);
    for (const name of this.#declared.keys()) {
      const tool = this.#read(name);
      for (const extension of tool.data.extensions ?? []) {
        const rival = this.#own.get(extension) ?? tool;
        if (rival !== tool) {
          const cause = `the tools "${rival.name}" and "${name}" both take ${extension}`;
          throw errorAt(tool.spot, cause, 'Keep one of them, and vary its command with "when".');
        }
        this.#own.set(extension, tool);
      }
    }
  }

  /** Every extension of a source. */
  get extensions(): string[] {
    return [...new Set([...SOURCE_EXTENSIONS, ...this.#own.keys(), ...this.#unchanged().keys()])];
  }

  /** Those that the project's files speak of. */
  get declared(): Tool[] {
    return [...new Set(this.#own.values())];
  }

  /** The tool that has a say in this file, if only in its link. */
  of(path: string): Tool | undefined {
    const extension = extname(path);
    const isOfC = languageOf(path) !== undefined || isHeader(path);
    return this.#own.get(extension) ?? (isOfC ? undefined : this.#unchanged().get(extension));
  }

  /** The tool that takes this file in place of the C compiler. */
  taking(path: string): Tool | undefined {
    const tool = this.of(path);
    return tool?.takes(path) ? tool : undefined;
  }

  isSource(path: string): boolean {
    return languageOf(path) !== undefined || this.of(path) !== undefined;
  }

  /** Whether the source at the absolute `path` starts a program, in any language. */
  definesMain(path: string): boolean {
    return this.of(path)?.definesMain(path) || definesMain(path, this.#context.witness);
  }

  #read(name: string): Tool {
    const data = readShipped(FOLDER, name, toolSchema, this.#context.witness);
    const shipped = data ? [{ data, owner: { folder: ".", variables: new Variables(new Map(), {}) } }] : [];
    return new Tool(name, [...shipped, ...(this.#declared.get(name) ?? [])], this.#context);
  }

  /** By extension, the shipped tools that the project says nothing of. */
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
