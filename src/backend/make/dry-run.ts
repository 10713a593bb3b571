// Asks make what it would do, and reads its answer.

import { readdirSync } from "node:fs";
import { isAbsolute, join, relative, resolve } from "node:path";
import { removeTree } from "../../system/files.ts";
import { remembered } from "../../system/memo.ts";
import type { SourceCopy } from "../external/source/copy.ts";
import { testSeconds } from "../external/tests/limits.ts";
import type { ToolSession, ToolStep } from "../external/tool-session.ts";
import { databaseReader, type PrintedDatabase } from "./database.ts";
import { commandsIn } from "./shell-commands.ts";

/** A file that the goals need, and that make has a recipe for. Paths start from the build's tree. */
export interface FileRule {
  folder: string;
  prerequisites: string[];
  /** Expanded where make would run them, else as the Makefile spells them. */
  commands: string[];
  /** Make would run the recipe. */
  isDue: boolean;
  /** The recipe uses no variable but make's automatic ones. */
  isLiteral: boolean;
}

/** A command that make would run. Its words are read as paths from the build's tree. */
export interface PlannedCommand {
  program: string;
  operands: string[];
  /** What follows `-o` or `>`. */
  outputs: string[];
}

export interface MakePlan {
  rules: Map<string, FileRule>;
  /** The commands of each recipe that make would run. */
  recipes: string[][];
  commands: PlannedCommand[];
  /** The files that automake puts into a release. */
  distributed: Set<string>;
}

/** `cd out; $(MAKE)` calls itself for ever where the line that makes `out` has not run. */
const DEPTH_LIMIT = "--eval=$(if $(filter 8,$(MAKELEVEL)),$(error make is nested too deeply))";
const TRACE = /^\S.*?: (?:update )?target '(.*?)' (?:due to: |does not exist)/;
const MAKE_MESSAGE = /^(?:# |\S*make(?:\[\d+\])?: )/;
/** `[ -f FILE ] || COMMAND` and its `if` form: a rule in all but name. */
const MADE_IF_MISSING =
  /^(?:(?:\[|test) -[efs] ([\w./+-]+)(?: \])? \|\||if (?:\[|test) ! -[efs] ([\w./+-]+)(?: \])? ?; then) ([^;&|]+)(?:; fi)?$/;

function plannedCommands(line: string, pathOf: (name: string) => string): PlannedCommand[] {
  const commands = commandsIn(line);
  // After a `cd`, only an absolute path can be placed.
  const moves = commands.some(({ words }) => words[0] === "cd");
  const paths = (words: readonly (string | undefined)[]): string[] =>
    words.flatMap((word) => (word && !/^-|[$`]/.test(word) && (!moves || isAbsolute(word)) ? pathOf(word) : []));
  return commands.map(({ words: [program = "", ...rest], output }) => ({
    program: paths([program])[0] ?? program,
    operands: paths(rest),
    outputs: paths([
      output,
      /^(?:\[|test|find|[ef]?grep)$/.test(program) ? "" : rest.find((_, at) => rest[at - 1] === "-o"),
    ]),
  }));
}

function expand(text: string, variables: ReadonlyMap<string, string>, depth = 0): string {
  const value = (_all: string, name: string): string => expand(variables.get(name) ?? "", variables, depth + 1);
  return depth > 5 ? "" : text.replace(/\$[({](\w+)[)}]/g, value);
}

/** Makes an `onLine` that fills `plan`. Each make prints its commands, and then its database. */
function planReader(plan: MakePlan, tree: string): ToolStep["onLine"] {
  /** By target, the commands that no database has claimed yet. */
  const traced = new Map<string, string[]>();
  let commands: string[] = [];
  const readCommand = (line: string): void => {
    const target = TRACE.exec(line)?.[1];
    if (target !== undefined) {
      commands = [];
      traced.set(target, commands);
      plan.recipes.push(commands);
    } else if (line !== "" && !MAKE_MESSAGE.test(line)) commands.push(line);
  };
  const readDatabase = ({ rules, variables }: PrintedDatabase): void => {
    const folder = variables.get("CURDIR") ?? "";
    const pathOf = (name: string): string => relative(tree, resolve(isAbsolute(folder) ? folder : tree, name));
    for (const { target, prerequisites, recipe, hasRecipe, isNeeded, isPhony } of rules) {
      if (!isNeeded || !hasRecipe) continue;
      const due = traced.get(target);
      traced.delete(target);
      for (const line of due ?? []) {
        plan.commands.push(...plannedCommands(line, pathOf));
        const [, first, file = first, command = ""] = MADE_IF_MISSING.exec(line) ?? [];
        if (file === undefined || rules.some((one) => one.target === file && one.hasRecipe)) continue;
        const rule = { folder: pathOf("."), prerequisites: [], commands: [command], isDue: false, isLiteral: false };
        remembered(plan.rules, pathOf(file), () => rule);
      }
      if (isPhony) continue;
      // A Makefile that hands a file on to another may come after the one that makes it.
      remembered(plan.rules, pathOf(target), () => ({
        folder: pathOf("."),
        prerequisites: prerequisites.map(pathOf),
        commands: due ?? recipe.map((line) => line.replace(/^[\s@+-]+/, "")),
        isDue: due !== undefined && due.length > 0,
        isLiteral: !recipe.some((line) => /\$(?![@<^])|`/.test(line)),
      }));
    }
    for (const name of expand("$(DISTFILES)", variables).split(/\s+/).filter(Boolean))
      plan.distributed.add(pathOf(name));
    commands = [];
  };
  return databaseReader(readDatabase, readCommand);
}

/** Runs `step`, which starts make, with -n. */
export async function dryRun(session: ToolSession, copy: SourceCopy, step: ToolStep): Promise<MakePlan> {
  const before = new Set(listTree(session.tree));
  const untouched = copy.files.filter((path) => copy.isUnmodified(path));
  const plan: MakePlan = { rules: new Map(), recipes: [], commands: [], distributed: new Set() };
  const onLine = planReader(plan, session.tree);
  const argv = [...step.argv, "-npik", "-j1", "--trace", DEPTH_LIMIT];
  const silenceLimit = testSeconds(session.context.env);
  try {
    await session.run({ ...step, name: "dry-run", argv, isParallel: false, silenceLimit, onLine });
  } finally {
    // Even -n runs each line that calls make, and a stamp that such a line leaves would look like finished work.
    for (const path of listTree(session.tree)) if (!before.has(path)) removeTree(join(session.tree, path));
    copy.restore(untouched.filter((path) => !copy.isUnmodified(path)));
  }
  return plan;
}

/** Every file and folder below `tree`. A folder's path ends in a slash, and comes before those within it. */
export function listTree(tree: string, below = ""): string[] {
  return readdirSync(join(tree, below), { withFileTypes: true }).flatMap((entry) => {
    const path = below + entry.name;
    return entry.isDirectory() ? [`${path}/`, ...listTree(tree, `${path}/`)] : path;
  });
}
