// Where a Makefile uses this machine's compiler: by mistake, or for a tool of the build.

import { existsSync } from "node:fs";
import { basename, dirname, join, resolve } from "node:path";
import { namesIn } from "../../store/receipt.ts";
import { readTextIfPresent } from "../../system/files.ts";
import { isMakefile } from "../external/source/file-kinds.ts";
import { listSource } from "../external/source/state.ts";
import type { ToolSession } from "../external/tool-session.ts";
import { asOneWord } from "../external/wrappers/variables.ts";
import { expandVariables, type MakeDatabase, type MakeRule, readMakeDatabase, TEST_GOALS } from "./database.ts";

/** The spellings that the PATH does not lead to the target's compiler: with a folder, a version or the host's triple. */
const HOST_COMPILER =
  /(?<=^|\s)(?=\S*[/-])(?:\/\S*\/)?(?:\w+-(?:pc-|redhat-|suse-)?linux(?:-gnu)?-)?(g?cc|clang|(?:[gc]|clang)\+\+)(?:-[\d.]+)?(?=\s|$)/g;
const COMPILER_VARIABLES = ["CC", "CXX", "CPP", "LD", "AS", "LINK"];

/** Arguments for make that put the target's compiler where a variable such as CC names the host's. */
export async function compilerOverrides(session: ToolSession, make: readonly string[]): Promise<string[]> {
  const { wrappers, tree } = session;
  const texts = namesIn(tree)
    .filter((name) => isMakefile(name) || /\.(?:ma?k|config|inc)$|^Make\w*\./.test(name))
    .map((name) => readTextIfPresent(join(tree, name))?.replaceAll("=", " ") ?? "");
  if (!wrappers.isCross || !texts.some((text) => text.match(HOST_COMPILER))) return [];
  const given = COMPILER_VARIABLES.filter((name) => !make.some((word) => word.startsWith(`${name}=`)));
  const overrides: string[] = [];
  for (const [name, value] of (await expandVariables(session, make, given)).values) {
    const ours = value.replace(HOST_COMPILER, (word, stem: string) =>
      word.includes(wrappers.folder) || existsSync(join(wrappers.folder, "bin", word))
        ? word
        : asOneWord(wrappers.tools[stem.endsWith("++") ? "c++" : "cc"] ?? ""),
    );
    if (ours === value) continue;
    overrides.push(`${name}=${ours.replaceAll("$", "$$$$")}`);
    session.note(`the Makefile sets ${name} to ${value}; the target's compiler is used in its place`);
  }
  return overrides;
}

/** What a test leaves to show that it has run. Its rule does not make a tool of the test's program. */
const TEST_RECORD = /\.(?:log|out|ok|trs|res|results?|pass(?:ed)?|run|stamp|actual|diff)$/;

/** The rule's recipe, with the variables in it expanded once. */
function recipeOf({ recipe }: MakeRule, { variables }: MakeDatabase): string {
  return recipe
    .join("\n")
    .replace(/\$[({](\w+)[)}]/g, (whole, name: string) => `${whole} ${variables.get(name) ?? ""} `);
}

function mentions(rule: MakeRule, database: MakeDatabase, path: string): boolean {
  const words = [...rule.prerequisites, ...recipeOf(rule, database).split(/[\s;&|<>()"'@]+/)];
  return words.some((word) => word !== "" && resolve(database.folder, word) === path);
}

/** The rules that a goal stands for: itself, and through phony ones their prerequisites. */
function rulesBehind(goals: readonly string[], { rules, folder }: MakeDatabase): MakeRule[] {
  const names = new Set(goals);
  for (const name of names) {
    const rule = rules.get(name);
    if (rule && (rule.isPhony || !existsSync(resolve(folder, name))))
      for (const one of rule.prerequisites) names.add(one);
  }
  return [...names].flatMap((name) => rules.get(name) ?? []);
}

/**
 * Which of these files, all built for this machine, are tools: a file is made with their help, or their rule names a
 * compiler for the build machine. Neither holds for one that a goal merely asks for, or that a test rule starts.
 */
export async function hostToolsOfMake(
  session: ToolSession,
  make: readonly string[],
  paths: readonly string[],
  step: "build" | "test",
): Promise<string[]> {
  const folders = new Set(listSource(session.tree, "").flatMap((path) => (isMakefile(path) ? dirname(path) : [])));
  const databases: MakeDatabase[] = [];
  for (const folder of new Set([".", ...folders])) databases.push(await readMakeDatabase(session, make, folder));
  const anyRule = (holds: (rule: MakeRule, database: MakeDatabase) => boolean): boolean =>
    databases.some((database) => [...database.rules.values()].some((rule) => holds(rule, database)));
  return paths.filter((path) => {
    const makesFile = (rule: MakeRule, database: MakeDatabase): boolean => {
      const file = resolve(database.folder, rule.target);
      const isFile = !rule.isPhony && (rule.target.includes("%") || existsSync(file)) && !TEST_RECORD.test(file);
      return isFile && file !== path && rule.recipe.length > 0 && mentions(rule, database, path);
    };
    if (anyRule(makesFile)) return true;
    const isBehind = (goals: (database: MakeDatabase) => string[]): boolean =>
      databases.some((database) =>
        rulesBehind(goals(database), database).some(
          (rule) => resolve(database.folder, rule.target) === path || mentions(rule, database, path),
        ),
      );
    const isDeliberate = anyRule(
      (rule, { folder }) =>
        resolve(folder, rule.target) === path && /\$[({]\w*(?:HOST|BUILD|NATIVE)\w*[)}]/.test(rule.recipe.join()),
    );
    const isRunAsTest = databases.some((database) =>
      rulesBehind(TEST_GOALS, database).some(
        (rule) => resolve(database.folder, rule.target) !== path && recipeOf(rule, database).includes(basename(path)),
      ),
    );
    if (step === "test" && isRunAsTest) return false;
    return (
      isDeliberate || !isBehind(({ defaultGoal }) => (step === "build" ? [defaultGoal] : [defaultGoal, ...TEST_GOALS]))
    );
  });
}
