// Where a Makefile uses this machine's compiler: by mistake, or for a tool of the build.

import { existsSync } from "node:fs";
import { dirname, join, relative, resolve } from "node:path";
import { namesIn, readTextIfPresent } from "../../system/files.ts";
import { statIfPresent } from "../../system/stamp.ts";
import { isMakefile, readLatin1 } from "../external/source/file-kinds.ts";
import { listSource } from "../external/source/state.ts";
import type { ToolSession } from "../external/tool-session.ts";
import { BUILD_COMPILER_VARIABLES } from "../external/wrappers/build-compiler.ts";
import { asOneWord, wrapperVariables } from "../external/wrappers/variables.ts";
import {
  expandVariables,
  type MakeDatabase,
  type MakeRule,
  readMakeDatabase,
  TEST_GOALS,
  targetsBehind,
} from "./database.ts";

/** The spellings that the PATH does not lead to the target's compiler: with a folder, a version or the host's triple. */
const HOST_COMPILER =
  /(?<=^|\s)(?=\S*[/-])(?:\/\S*\/)?(?:\w+-(?:pc-|redhat-|suse-)?linux(?:-gnu)?-)?(g?cc|clang|(?:[gc]|clang)\+\+)(?:-[\d.]+)?(?=\s|$)/g;
const COMPILER_VARIABLES = ["CC", "CXX", "CPP", "LD", "AS", "LINK"];

const INCLUDED = /\.(?:ma?k|config|inc)$|(?:^|\/)Make\w*\.(?!in$|am$)[^/]*$/;
/** An assignment to a variable for the build machine's compiler or linker: its name, operator and value. */
const FOR_BUILD =
  /^ *(?:export +)?(\w*(?:HOST|BUILD|NATIVE)_?(?:CC|CXX|LD|LINK)|(?:CC|CXX|LD)_?(?:FOR_)?(?:HOST|BUILD|NATIVE))[ \t]*([:?+]*=)[ \t]*([^#\r\n]*)/gim;
const SETS_COMPILER = /^ *(?:export +)?(?:CC|CXX)[ \t]*:*=.*/gm;
/** The names that the PATH leads to the target's compiler. */
const PLAIN_COMPILER = /^((?:s?ccache +)?)(?:g?cc|clang|((?:[gc]|clang)\+\+))(?=\s|$)/;

/** The Makefiles below a folder, and the files that they may include. */
export function makefileTexts(root: string, buildFolder: string): string[] {
  const paths = listSource(root, buildFolder).filter((path) => isMakefile(path) || INCLUDED.test(path));
  return paths.map((path) => readLatin1(join(root, path)));
}

/** Arguments for make that put this machine's compiler where a variable such as HOSTCC is set to `gcc`. */
function buildCompilerOverrides(session: ToolSession, make: readonly string[]): string[] {
  const { wrappers, tree, context, env } = session;
  const inEnvironment = { ...wrapperVariables(wrappers, context.env), ...env };
  const texts = makefileTexts(tree, "");
  const assignments = texts.flatMap((text) => [...text.matchAll(FOR_BUILD)]);
  // An argument would undo what the Makefile appends.
  const taken = new Set(assignments.flatMap(([, name, operator]) => (operator === "+=" ? name : [])));
  // Where the Makefile compiles everything with that variable, it must stay the target's.
  for (const [, name = ""] of texts
    .flatMap((text) => text.match(SETS_COMPILER) ?? [])
    .flatMap((line) => [...line.matchAll(/\$[({](\w+)/g)])) {
    taken.add(name);
    if (name in BUILD_COMPILER_VARIABLES && !name.endsWith("_FOR_BUILD")) env[name] = context.env[name] ?? null;
  }
  return assignments.flatMap(([, name = "", operator, value = ""]) => {
    const [plain, launcher, isCxx] = PLAIN_COMPILER.exec(value) ?? [];
    const compiler = inEnvironment[isCxx ? "CXX_FOR_BUILD" : "CC_FOR_BUILD"];
    const isSettled =
      (operator === "?=" && (inEnvironment[name] ?? context.env[name])) ||
      make.some((word) => word.startsWith(`${name}=`));
    if (!plain || !compiler || isSettled || taken.has(name) || value.endsWith("\\")) return [];
    taken.add(name);
    session.note(`the Makefile sets ${name} to ${value.trim()}, which is taken for this machine's compiler`);
    return `${name}=${launcher}${compiler}${value.slice(plain.length).trimEnd()}`;
  });
}

/** Arguments for make that give the variables for the target's compiler, and those for this machine's, the right one. */
export async function compilerOverrides(session: ToolSession, make: readonly string[]): Promise<string[]> {
  if (!session.wrappers.isCross) return [];
  return [...(await targetCompilerOverrides(session, make)), ...buildCompilerOverrides(session, make)];
}

/** Arguments for make that put the target's compiler where a variable such as CC names the host's. */
async function targetCompilerOverrides(session: ToolSession, make: readonly string[]): Promise<string[]> {
  const { wrappers, cwd } = session;
  const texts = namesIn(cwd)
    .filter((name) => isMakefile(name) || /\.(?:ma?k|config|inc)$|^Make\w*\./.test(name))
    .filter((name) => statIfPresent(join(cwd, name))?.isFile())
    .map((name) => readTextIfPresent(join(cwd, name))?.replaceAll("=", " ") ?? "");
  if (!texts.some((text) => text.match(HOST_COMPILER))) return [];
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

/** A default goal may run the tests too. */
const TEST_TARGET = /test|check|(?:^|\/)run/i;

/** A rule, and the Makefile that has it. */
type PlacedRule = MakeRule & Pick<MakeDatabase, "folder" | "variables">;

function placedRules({ folder, rules, variables }: MakeDatabase, targets: Iterable<string>): PlacedRule[] {
  return [...targets].flatMap((name) => rules.get(name) ?? []).map((rule) => ({ ...rule, folder, variables }));
}

/** The rule's recipe, with the variables in it expanded once. */
function recipeOf({ recipe, variables }: PlacedRule): string {
  return recipe
    .join("\n")
    .replace(/\$[({](\w+)[)}]/g, (whole, name: string) => `${whole} ${variables.get(name) ?? ""} `);
}

function mentions(rule: PlacedRule, path: string): boolean {
  const words = [...rule.prerequisites, ...recipeOf(rule).split(/[\s;&|<>()"'@]+/)];
  return words.some((word) => word !== "" && resolve(rule.folder, word) === path);
}

/** The rules that a goal stands for: itself, and through phony ones their prerequisites. */
function rulesBehind(goals: readonly string[], database: MakeDatabase): PlacedRule[] {
  const { rules, folder } = database;
  const isFile = (name: string): boolean => !rules.get(name)?.isPhony && existsSync(resolve(folder, name));
  return placedRules(database, targetsBehind(goals, rules, isFile));
}

/**
 * Which of these files, all built for this machine, are tools: the build runs them, or their rule names a compiler for
 * the build machine. The tests have started those of the step "test", so there nothing less will do.
 */
export async function hostToolsOfMake(
  session: ToolSession,
  make: readonly string[],
  paths: readonly string[],
  step: "build" | "test",
): Promise<string[]> {
  const makefiles = listSource(session.tree, "").filter(isMakefile);
  const folders = makefiles.map((path) => relative(session.cwd, join(session.tree, dirname(path))) || ".");
  const databases: MakeDatabase[] = [];
  for (const folder of new Set([".", ...folders])) databases.push(await readMakeDatabase(session, make, folder));
  const all = databases.flatMap((one) => placedRules(one, one.rules.keys()));
  const ofBuild = databases.flatMap((one) => rulesBehind([one.variables.get(".DEFAULT_GOAL") ?? ""], one));
  const ofTests = databases.flatMap((one) => rulesBehind(TEST_GOALS, one));
  const fileOf = ({ folder, target }: PlacedRule): string => resolve(folder, target);
  return paths.filter((path) => {
    const makesFile = (rule: PlacedRule): boolean => {
      const file = fileOf(rule);
      const isFile = !rule.isPhony && (rule.target.includes("%") || existsSync(file)) && !TEST_RECORD.test(file);
      return isFile && file !== path && rule.recipe.length > 0 && mentions(rule, path);
    };
    const startsIt = (rule: PlacedRule): boolean => {
      const programs = recipeOf(rule).match(/(?<=(?:^|[;&|\n)}])[\s@+-]*)[^\s;&|@+-]\S*/g) ?? [];
      return fileOf(rule) !== path && programs.some((word) => resolve(rule.folder, word) === path);
    };
    const namesHostCompiler = (rule: PlacedRule): boolean =>
      fileOf(rule) === path && /\$[({]\w*(?:HOST|BUILD|NATIVE)\w*[)}]/.test(rule.recipe.join());
    const isRunByBuild = (rule: PlacedRule): boolean =>
      !TEST_TARGET.test(relative(session.tree, fileOf(rule))) && startsIt(rule);
    if (all.some(makesFile) || ofBuild.some(isRunByBuild)) return true;
    if (step === "test") return all.some(namesHostCompiler) && !ofTests.some(startsIt);
    return all.some(namesHostCompiler) || !ofBuild.some((rule) => fileOf(rule) === path || mentions(rule, path));
  });
}
