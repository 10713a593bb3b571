import { posix, resolve } from "node:path";
import { choicesHint } from "../../system/suggestions.ts";
import { decodeText } from "../files/encoding.ts";
import { hasWildcard } from "../files/globs.ts";
import { toSafeName } from "../infer/safe-names.ts";
import { languageOf } from "../languages/sources.ts";
import type { ReadContext } from "../load/layers.ts";
import { conditionOf } from "../load/layers.ts";
import { entriesOf, fromRoot, type Owner, type ProjectFile, type SectionEntry } from "../load/project-file.ts";
import type { Layer, Product } from "../model.ts";
import { byName, lookUp, qualify } from "../names.ts";
import type { ProjectVariables } from "../variables/variables.ts";
import { errorAt, redirect, SourceText, within } from "../yaml/location.ts";
import { type CommandScope, hasSlot, parseCommand } from "./command-line.ts";
import type { Step } from "./steps.ts";

const STEP_SLOTS = ["in", "out", "outs", "outDir"];

/** The step entries, with the keys of the local file overriding those of the main file. */
function mergedEntries(files: readonly ProjectFile[]): SectionEntry<"steps">[] {
  const merged = new Map<string, SectionEntry<"steps">>();
  for (const entry of entriesOf(files, "steps")) {
    const base = merged.get(entry.name.toLowerCase());
    const given = Object.fromEntries(Object.entries(entry.data).filter(([, value]) => value !== undefined));
    const sum = base && {
      ...base,
      data: { ...base.data, ...given },
      locate: redirect((path) => [String(path[0]) in given ? entry.locate : base.locate, path]),
    };
    merged.set(entry.name.toLowerCase(), sum ?? entry);
  }
  return [...merged.values()];
}

function inputsOf({ name, data, locate, owner }: SectionEntry<"steps">, { tree }: ReadContext): string[] {
  const files = (data.inputs ?? []).flatMap((written, index) => {
    const pattern = fromRoot(owner, written);
    if (hasWildcard(pattern) || tree.kindOf(tree.spell(pattern))) return tree.expand(pattern);
    const hint = 'Inputs start from the project\'s folder. For what a step or a product makes, name it under "uses".';
    throw errorAt(
      { locate, path: ["inputs", index] },
      `the input "${written}" of the step "${name}" does not exist`,
      hint,
    );
  });
  return [...new Set(files)];
}

const PLACEHOLDER = /@([A-Za-z_][\w.-]*)@|(?<!\$)\{(\{?)([A-Za-z_][\w.-]*)\}/g;

/** Fills in `@name@` and `{name}`. C uses braces too, so an unknown name in braces is left unchanged. */
function fillTemplate(name: string, text: string, variables: ProjectVariables): string {
  return text.replace(PLACEHOLDER, (whole, strict?: string, extra?: string, braced?: string, offset?: number) => {
    const value = variables.find(strict ?? braced ?? "");
    if (value !== undefined) return extra ? whole.slice(1) : value;
    if (strict === undefined) return whole;
    const hint = `${choicesHint(strict, variables.names)} Define it under "vars" in build.yaml.`;
    throw new SourceText(name, text).error(offset ?? 0, `unknown variable "${strict}"`, hint);
  });
}

function templateOf(
  { name, data, locate, owner }: SectionEntry<"steps">,
  { tree, witness }: ReadContext,
): Step["template"] {
  if ((data.run === undefined) === (data.template === undefined)) {
    const cause = data.run === undefined ? 'has neither "run" nor "template"' : 'has both "run" and "template"';
    throw errorAt({ locate, part: "key" }, `the step "${name}" ${cause}`, "Give it one of them.");
  }
  if (data.template === undefined) return undefined;
  const path = tree.spell(fromRoot(owner, data.template));
  if (tree.kindOf(path) !== "file") {
    throw errorAt(
      { locate, path: ["template"] },
      `the template "${data.template}" does not exist`,
      "Give its path from the project's folder.",
    );
  }
  const text = decodeText(witness.read(resolve(tree.root, path)) ?? Buffer.alloc(0));
  if ((data.outputs?.length ?? 0) < 2 && data.stdout === undefined)
    return { path, text: fillTemplate(path, text, owner.variables) };
  throw errorAt({ locate, path: ["outputs"] }, "a template has one output", "Give each template a step of its own.");
}

/** Reads a project's steps, and creates a hidden product for each C or C++ file that a step runs. */
export class StepReader {
  readonly products: Product[] = [];
  readonly layers: Layer[] = [];
  readonly #context: ReadContext;
  readonly #known: Map<string, { name: string }>;

  /** `productNames` are the products that a step may run. */
  constructor(productNames: readonly string[], context: ReadContext) {
    this.#context = context;
    this.#known = byName(productNames.map((name) => ({ name })));
  }

  read(files: readonly ProjectFile[]): Step[] {
    return mergedEntries(files).map((entry) => this.#step(entry));
  }

  #step(entry: SectionEntry<"steps">): Step {
    const { name, data, locate, owner } = entry;
    const template = templateOf(entry, this.#context);
    const named = [...new Set([...(data.outputs ?? []), ...(data.stdout === undefined ? [] : [data.stdout])])];
    const outputs = named.length === 0 && template ? [posix.basename(template.path).replace(/\.in$/i, "")] : named;
    const scope: CommandScope = { ...this.#context, owner };
    const starting = { ...scope, slots: STEP_SLOTS, productFor: (word: string) => this.productFor(word, owner) };
    const run = data.run === undefined ? undefined : parseCommand(data.run, { locate, path: ["run"] }, starting);
    if (run && hasSlot(run, "out") && outputs.length === 0) {
      throw errorAt(
        { locate, path: ["run"] },
        `the step "${name}" uses {out}, but has no outputs`,
        'List them under "outputs".',
      );
    }
    return {
      ...{ name, owner, locate, run, template, outputs },
      inputs: inputsOf(entry, this.#context),
      stdout: data.stdout,
      uses: data.uses ?? [],
      env: data.env ?? {},
      alwaysRuns: data.always ?? false,
      isHidden: data.hidden ?? false,
      condition: data.if === undefined ? undefined : parseCommand(data.if, { locate, path: ["if"] }, scope),
      when: (data.when ?? []).map((one, index) => conditionOf(one, within(locate, "when", index), this.#context)),
    };
  }

  /** The product that a program name in a command refers to, if any. */
  productFor(word: string, owner: Owner): string | undefined {
    const { tree } = this.#context;
    const source = tree.spell(fromRoot(owner, word));
    if (!["c", "c++"].includes(languageOf(word) ?? "") || tree.kindOf(source) !== "file") {
      return lookUp(this.#known, word, owner.member)?.name;
    }
    const name = qualify(owner.member, toSafeName(word.replaceAll(/[/.]+/g, "-")));
    if (!this.products.some((product) => product.name === name)) {
      this.products.push({ name, kind: "executable", uses: [], isHidden: true, isOneFile: true });
      this.layers.push({ product: name, conditions: [], settings: { sources: [source] } });
    }
    return name;
  }
}
