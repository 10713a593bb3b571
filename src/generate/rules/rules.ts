import { existsSync } from "node:fs";
import { posix } from "node:path";
import type { Action } from "../../engine/action.ts";
import { usageError } from "../../system/errors.ts";
import { sha256 } from "../../system/hash.ts";
import { quote } from "../../system/shell.ts";
import type { Command } from "../../toolchain/model.ts";
import type { Files } from "../files.ts";

/** A plan for a tool that runs in `folder`. */
export interface RuleSource {
  actions: readonly (Action & Pick<Command, "standalone">)[];
  products: readonly { name: string; path: string }[];
  /** Absolute. */
  root: string;
  /** Relative to the project root. */
  folder: string;
}

/** An action as Ninja and Make see it. Paths start from the tool's folder, or are absolute. */
export interface BuildRule {
  label: string;
  /** Changes with anything about the command. */
  id: string;
  outputs: string[];
  inputs: string[];
  after: string[];
  /** Inputs that may be deleted without causing an error. */
  optional: string[];
  listsHeaders: boolean;
  alwaysRuns: boolean;
  /** One line of sh: the arguments of `run.sh`. */
  words: string;
}

export interface Rules {
  rules: BuildRule[];
  /** Names that build a product: [name, file]. */
  aliases: [string, string][];
  /** Response files. */
  files: Files;
}

/** Ninja and Make both read `$$` as a dollar sign. */
export function ruleText(value: string): string {
  return value.replaceAll("$", "$$$$");
}

/** Neither Ninja nor Make allows a line break in a command, so `$nl` is used instead. */
function shellWord(word: string): string {
  return word.split("\n").map(quote).join('"$nl"');
}

export function runLine(script: string, words: string): string {
  const setting = `nl=$(printf '\\n.'); nl=\${nl%.}; `;
  return `${words.includes('"$nl"') ? setting : ""}sh ${script} ${words}`;
}

/** `home` is where the tool's helper files go, within its folder. */
export function rulesOf({ actions, products, root, folder }: RuleSource, home: string): Rules {
  const base = posix.resolve(root, folder);
  const place = (path: string): string => {
    if (/[\n\r]/.test(path)) {
      throw usageError(`the name ${JSON.stringify(path)} contains a line break`, { hint: "Rename the file." });
    }
    const whole = posix.resolve(root, path);
    return whole.startsWith(`${base}/`) ? whole.slice(base.length + 1) : whole;
  };
  const made = new Set(actions.flatMap(({ outputs }) => outputs.map(place)));
  const files: Files = {};

  const ruleOf = (action: RuleSource["actions"][number]): BuildRule => {
    const { outputs, depfile, responseFile, env } = action;
    const { argv = action.argv, inputs: unlisted = [] } = action.standalone?.() ?? {};
    const listFile = `${home}/${sha256(responseFile?.content ?? "").slice(0, 16)}.rsp`;
    if (responseFile) files[listFile] = responseFile.content;
    const words = [
      ...outputs.flatMap((path) => ["-o", path]),
      ...(depfile ? ["-d", depfile] : []),
      ...(responseFile ? ["-r", listFile, responseFile.path] : []),
      ...(action.ownFolder ? ["-f", action.ownFolder] : []),
      ...(action.alwaysRuns ? ["-k"] : []),
      "--",
      ...Object.entries(env).map(([name, value]) => `${name}=${value}`),
      // `env` would mistake a program name containing "=" for a variable.
      ...(argv[0]?.includes("=") ? ["nice", "-n", "0"] : []),
      ...argv,
    ]
      .map(shellWord)
      .join(" ");
    const scanned = action.inspect?.(action.inputs.filter((path) => !made.has(place(path)))).inputs ?? [];
    const maybe = [...(action.optionalInputs ?? []), ...unlisted, ...scanned].map(place);
    return {
      label: action.label.replace(/\p{Cc}/gu, " "),
      id: sha256(words).slice(0, 16),
      outputs: outputs.map(place),
      inputs: [...new Set([...action.inputs.map(place), ...maybe.filter((path) => made.has(path))])],
      after: (action.after ?? []).map(place),
      optional: [...new Set(maybe.filter((path) => !made.has(path) && existsSync(posix.resolve(base, path))))],
      listsHeaders: depfile !== undefined,
      alwaysRuns: action.alwaysRuns === true,
      words,
    };
  };

  const rules = actions.map(ruleOf);
  const taken = new Set(["all", "clean", "build.ninja", "Makefile", "FORCE", ...made]);
  const aliases = products
    .filter(({ name }) => !taken.has(name))
    .map(({ name, path }): [string, string] => [name, place(path)]);
  return { rules, aliases, files };
}
