import type { Environment } from "../../system/host.ts";
import { choicesHint } from "../../system/suggestions.ts";
import { errorAt, type FieldLocation } from "../yaml/location.ts";

/** The target and config of one build. */
export interface BuildFacts {
  target: string;
  os: string;
  arch: string;
  triple: string;
  config: string;
}

export const FACT_NAMES = ["target", "os", "arch", "triple", "config"] as const;
export const BUILT_IN_NAMES: readonly string[] = [...FACT_NAMES, "name", "version", "root", "buildDir"];
export const VARIABLE_NAME = /^[A-Za-z_][\w-]*$/;

/** A variable's text as it was written, or a function that computes its value. */
export type VariableDefinition =
  { text: string; location: FieldLocation } | { compute(variables: ProjectVariables): string; isPerBuild?: boolean };

/** Plain text, a variable's value, or a slot: a placeholder such as {out} that the caller fills in later. */
export type Piece = string | { value: string } | { slot: string };

// A glob's {a,b} and a shell's ${x} are left alone.
const PLACEHOLDER = /\{\{(?:([A-Za-z_][\w.-]*)\}\})?|(?<!\$)\{([A-Za-z_][\w.-]*)(?::-([^{}]*))?\}/g;
/** The limit on the total length of all expanded values, in characters. */
const MAX_EXPANDED = 16 << 20;
const MAX_DEPTH = 200;

/** Escapes the braces in `text`, so that no part of it is read as a variable. */
export function withoutVariables(text: string): string {
  return text.replace(/\{(?:([A-Za-z_][\w.-]*)\})?/g, (_all, name) => (name ? `{{${name}}}` : "{{"));
}

/** The `{name}` variables of one project in one build. */
export class ProjectVariables {
  /** Counts the reads of values that depend on the target or config. */
  perBuildReads = 0;
  readonly #definitions: ReadonlyMap<string, VariableDefinition>;
  readonly #env: Environment;
  readonly #known = new Map<string, { value: string; isPerBuild: boolean }>();
  readonly #open: string[] = [];
  #expanded = 0;

  constructor(definitions: ReadonlyMap<string, VariableDefinition>, env: Environment) {
    this.#definitions = definitions;
    this.#env = env;
  }

  get names(): string[] {
    return [...this.#definitions.keys()];
  }

  /** Returns undefined for an unknown name, or for an environment variable that is not set. */
  find(name: string): string | undefined {
    if (name.startsWith("env.")) return this.#env[name.slice("env.".length)];
    const definition = this.#definitions.get(name);
    if (!definition) return undefined;
    const known = this.#known.get(name) ?? this.#evaluate(name, definition);
    if (known.isPerBuild) this.perBuildReads++;
    return known.value;
  }

  /** Splits `text` into pieces. The names in `slots` become slots instead of being expanded. */
  split(text: string, location: FieldLocation, slots: readonly string[] = []): Piece[] {
    const pieces: Piece[] = [];
    let end = 0;
    for (const { 0: whole, 1: escaped, 2: name, 3: fallback, index } of text.matchAll(PLACEHOLDER)) {
      pieces.push(text.slice(end, index));
      end = index + whole.length;
      if (name === undefined) pieces.push(escaped === undefined ? "{" : `{${escaped}}`);
      else if (slots.includes(name)) pieces.push({ slot: name });
      else if (fallback !== undefined) pieces.push({ value: this.find(name) || fallback });
      else pieces.push({ value: this.valueOf(name, location, slots) });
    }
    for (const piece of pieces) if (typeof piece !== "string" && "value" in piece) this.#expanded += piece.value.length;
    if (this.#expanded > MAX_EXPANDED) {
      throw errorAt(location, `variables expand to more than ${MAX_EXPANDED >> 20} MiB`, "Keep long text in a file.");
    }
    return [...pieces, text.slice(end)].filter((piece) => piece !== "");
  }

  /** Expands every variable. The placeholders in `kept` are left for later code to fill in. */
  expand(text: string, location: FieldLocation, kept: readonly string[] = []): string {
    if (!text.includes("{")) return text;
    const parts = this.split(text, location, kept).map((piece) =>
      typeof piece === "string" ? piece : "value" in piece ? piece.value : `{${piece.slot}}`,
    );
    return parts.join("");
  }

  valueOf(name: string, location: FieldLocation, otherNames: readonly string[] = []): string {
    const value = this.find(name);
    if (value !== undefined) return value;
    if (name.startsWith("env.")) {
      const cause = `the environment variable ${name.slice("env.".length)} is not set`;
      throw errorAt(location, cause, `Set it, or give a fallback: {${name}:-text}.`);
    }
    if (name === "version") throw errorAt(location, "{version} is used, but the project has none", 'Add "version".');
    const hint = `${choicesHint(name, [...otherNames, ...this.names])} Define it under "vars", or write {{${name}} for the text itself.`;
    throw errorAt(location, `unknown variable "${name}"`, hint);
  }

  #evaluate(name: string, definition: VariableDefinition): { value: string; isPerBuild: boolean } {
    const location = "location" in definition ? definition.location : { locate: undefined };
    if (this.#open.includes(name)) {
      const chain = [...this.#open.slice(this.#open.indexOf(name)), name].join(" -> ");
      throw errorAt(location, `variables refer to each other in a cycle: ${chain}`, "Give one of them a plain value.");
    }
    if (this.#open.length > MAX_DEPTH) {
      throw errorAt(location, `variables are nested more than ${MAX_DEPTH} deep`, "Give one of them a plain value.");
    }
    const before = this.perBuildReads;
    this.#open.push(name);
    try {
      const value = "text" in definition ? this.expand(definition.text, location) : definition.compute(this);
      const known = {
        value,
        isPerBuild: this.perBuildReads > before || ("compute" in definition && !!definition.isPerBuild),
      };
      this.#known.set(name, known);
      return known;
    } finally {
      this.#open.pop();
    }
  }
}
