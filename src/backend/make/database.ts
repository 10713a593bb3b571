// Reads the rules and variables that `make -p` prints.

import { join } from "node:path";
import { remembered } from "../../system/memo.ts";
import type { ToolSession, ToolStepResult } from "../external/tool-session.ts";

/** The usual goals that run tests, in order of preference. */
export const TEST_GOALS: readonly string[] = ["check", "test", "tests"];

export interface MakeRule {
  target: string;
  prerequisites: string[];
  orderOnly: string[];
  /** As the Makefile spells it, with its variables unexpanded. */
  recipe: string[];
  hasRecipe: boolean;
  isPhony: boolean;
  /** The goals of this run of make depend on it. */
  isNeeded: boolean;
}

/** What one make process prints. A double-colon rule or a pattern appears several times. */
export interface PrintedDatabase {
  rules: MakeRule[];
  variables: Map<string, string>;
}

function parseRule(lines: readonly string[]): MakeRule | undefined {
  const recipeAt = lines.findIndex((line) => line.startsWith("#  recipe to execute"));
  // The target's own variables come first, in lines of the same form. Under .RECIPEPREFIX a recipe may have it too.
  const head =
    (recipeAt < 0 ? lines : lines.slice(0, recipeAt)).findLast(
      (line) => /^[^#\t].*:/.test(line) && !/ [:+?]?= /.test(line),
    ) ?? "";
  const [, target, normal = "", orderOnly = ""] = /^(.+?)::?(?: ([^|]*)\|?(.*)|$)/.exec(head) ?? [];
  if (target === undefined) return undefined;
  const has = (comment: RegExp): boolean => lines.some((line) => comment.test(line));
  return {
    target,
    prerequisites: normal.split(" ").filter(Boolean),
    orderOnly: orderOnly.split(" ").filter(Boolean),
    recipe: lines.flatMap((line) => (line.startsWith("\t") && line.trim()) || []),
    hasRecipe: recipeAt >= 0,
    isPhony: has(/^# {2}Phony target/),
    isNeeded: has(/^# {2}(?:File has been updated|Successfully updated|Failed to be updated)/),
  };
}

/** Makes an `onLine` for a run of `make -p`. Each make, a recursive one too, prints its own database when it ends. */
export function databaseReader(
  onDatabase: (database: PrintedDatabase) => void,
  onOtherLine?: (line: string) => void,
): (line: string, stream: "stdout" | "stderr") => void {
  let section: "none" | "variables" | "rules" = "none";
  let database: PrintedDatabase = { rules: [], variables: new Map() };
  let paragraph: string[] = [];
  let continued = "";
  return (part, stream) => {
    if (stream !== "stdout") return;
    const line = continued + part;
    continued = line.endsWith("\\") && section !== "variables" ? `${line.slice(0, -1)} ` : "";
    if (continued) return;
    if (line.startsWith("# Make data base")) {
      [section, database, paragraph] = ["variables", { rules: [], variables: new Map() }, []];
    } else if (line.startsWith("# Finished Make data base")) {
      section = "none";
      onDatabase(database);
    } else if (section === "none") onOtherLine?.(line);
    else if (line === "# Implicit Rules" || line === "# Files") section = "rules";
    else if (section === "variables") {
      const [, name, value = ""] = /^([\w.]+) :?= (.*)/.exec(line) ?? [];
      if (name) database.variables.set(name, value);
    } else if (line !== "") paragraph.push(line);
    else {
      const rule = parseRule(paragraph.splice(0));
      if (rule) database.rules.push(rule);
    }
  };
}

/** One Makefile, with one rule for each target. Order-only prerequisites are among the others. */
export interface MakeDatabase {
  /** Absolute. */
  folder: string;
  rules: Map<string, MakeRule>;
  variables: Map<string, string>;
}

/** The goals and all that they depend on. What lies behind a target for which `isEnd` holds is left out. */
export function targetsBehind(
  goals: readonly string[],
  rules: MakeDatabase["rules"],
  isEnd?: (name: string) => boolean,
): Set<string> {
  const names = new Set(goals);
  for (const name of names)
    if (!isEnd?.(name)) for (const next of rules.get(name)?.prerequisites ?? []) names.add(next);
  return names;
}

/** `folder` is relative to that of the top Makefile. */
export async function readMakeDatabase(
  session: ToolSession,
  make: readonly string[],
  folder?: string,
): Promise<MakeDatabase> {
  const rules = new Map<string, MakeRule>();
  const variables = new Map<string, string>();
  const onLine = databaseReader((database) => {
    for (const [name, value] of database.variables) variables.set(name, value);
    for (const rule of database.rules) {
      const merged = remembered(rules, rule.target, () => ({ ...rule, prerequisites: [], recipe: [] }));
      merged.prerequisites.push(...rule.prerequisites, ...rule.orderOnly);
      merged.recipe.push(...rule.recipe);
      merged.isPhony ||= rule.isPhony;
    }
  });
  // The goal does not exist: -n or -q with a real one would still run recursive rules.
  const argv = [...make, ...(folder ? ["-C", folder] : []), "-pq", ".crossway-nothing"];
  await session.run({ name: "ask-make", argv, onLine });
  return { folder: join(session.cwd, folder ?? "."), rules, variables };
}

/** The expanded values of variables, which the database lacks. None if make fails. `log` names the step's log. */
export async function expandVariables(
  session: ToolSession,
  make: readonly string[],
  names: readonly string[],
  log = "ask-make",
): Promise<{ values: Map<string, string>; outcome: ToolStepResult }> {
  const values = new Map<string, string>();
  const rule = `--eval=crossway-ask: ; @:${names.map((name) => `$(info crossway:${name}=$(${name}))`).join("")}`;
  const onLine = (line: string): void => {
    const [, name, value = ""] = /^crossway:(\w+)=(.*)/.exec(line) ?? [];
    if (name) values.set(name, value);
  };
  return { values, outcome: await session.run({ name: log, argv: [...make, "-s", rule, "crossway-ask"], onLine }) };
}
