import { type DependencyOutline, foldersOf, type Outline, type StepOutline, type Text } from "../outline/model.ts";
import type { Statement } from "./merge.ts";
import { cmakeText, plainName } from "./text.ts";

/** Formats names and text for a CMake file. Each result is meant to go between quotes. */
export interface CmakeFormatter {
  target(name: string): string;
  /** For arguments that CMake takes literally. */
  text(text: Text): string;
  /** For arguments in which CMake evaluates generator expressions. */
  value(text: Text): string;
  /** Like `value`, for an item of a list. */
  item(text: Text): string;
}

export const BINARY = `\${CMAKE_CURRENT_BINARY_DIR}`;

export function dependencyVariable(name: string): string {
  return `crossway_source_${plainName(name)}`;
}

export function subprojectTarget(name: string): string {
  return `dependency-${plainName(name)}`;
}

/** An argument within a script. No shell or build tool reads it, so nothing in it is special. */
function bracketed(text: Text, formatter: CmakeFormatter): string {
  let signs = "==";
  while (`${text}]`.includes(`]${signs}]`)) signs += "=";
  return `[${signs}[${text.startsWith("\n") ? "\\n" : ""}${formatter.value(text)}]${signs}]`;
}

interface ProcessCall extends Pick<StepOutline, "argv" | "cwd" | "env"> {
  isBuilt: boolean;
  /** More arguments of `execute_process`. */
  more: string;
}

function executeProcessLines({ argv, cwd, env, isBuilt, more }: ProcessCall, formatter: CmakeFormatter): string[] {
  const word = (text: Text): string => bracketed(text, formatter);
  const emulator = isBuilt ? `\\\${emulator} ` : "";
  return [
    ...(isBuilt ? [`set(emulator [==[\${CMAKE_CROSSCOMPILING_EMULATOR}]==])`] : []),
    ...Object.entries(env).map(([name, value]) => `set(ENV{${cmakeText(name)}} ${word(value)})`),
    `execute_process(COMMAND ${emulator}${argv.map(word).join(" ")}`,
    `WORKING_DIRECTORY ${word(cwd)} RESULT_VARIABLE status ${more})`,
  ];
}

/** Lines of a script as one quoted argument. */
function quotedScript(lines: readonly string[]): string[] {
  return lines.map((line, at) => `  ${at === 0 ? '"' : ""}${line}${at === lines.length - 1 ? '"' : ""}`);
}

export function stepStatement(step: StepOutline, formatter: CmakeFormatter): Statement {
  const { name, argv, outputs, stdout, content } = step;
  const word = (text: Text): string => bracketed(text, formatter);
  const list = (texts: readonly Text[]): string => texts.map((one) => ` "${formatter.item(one)}"`).join("");
  const target = formatter.target(name);
  const script = `"${BINARY}/steps/${target}-$<CONFIG>.cmake"`;
  const isBuilt = /^\uE000file /.test(argv[0] ?? "");
  const work =
    content === undefined
      ? [
          ...executeProcessLines({ ...step, isBuilt, more: stdout ? `OUTPUT_FILE ${word(stdout)}` : "" }, formatter),
          "if(NOT status EQUAL 0)",
          `file(REMOVE_RECURSE ${word(step.folder)})`,
          `message(FATAL_ERROR \\"the step ${target} failed: \\\${status}\\")`,
          "endif()",
        ]
      : [`file(WRITE ${word(outputs[0] ?? "")} ${word(content)})`];
  const body = [
    `file(REMOVE_RECURSE ${word(step.folder)})`,
    `file(MAKE_DIRECTORY ${foldersOf(step).map(word).join(" ")})`,
    ...work,
  ];
  const command = `COMMAND "\${CMAKE_COMMAND}" -P ${script} VERBATIM`;
  const needs = `DEPENDS ${script}${list(step.inputs)}${step.needs.map((one) => ` ${formatter.target(one)}`).join("")}`;
  const head = `add_custom_target(${target}${step.isDefault ? " ALL" : ""}`;
  const rule =
    step.alwaysRuns || outputs.length === 0
      ? [`${head} ${command}${outputs.length > 0 ? ` BYPRODUCTS${list(outputs)}` : ""}`, `  ${needs})`]
      : [
          `add_custom_command(OUTPUT${list(outputs)}`,
          `  ${command}`,
          `  ${needs})`,
          `${head} DEPENDS${list(outputs)})`,
        ];
  const lines = [
    ...(isBuilt ? [`crossway_need_tool(${target})`] : []),
    `file(GENERATE OUTPUT ${script} CONTENT`,
    ...quotedScript(body),
    ")",
    ...rule,
  ];
  return { key: `step ${name}`, lines: ["", ...lines] };
}

export function testStatement(
  test: Outline["tests"][number],
  program: Text,
  file: string,
  formatter: CmakeFormatter,
): Statement {
  const { name, stdin = "", stdout, exitCode, timeout } = test;
  const input = `[==[${BINARY}/tests/${file}.input]==]`;
  const more = `INPUT_FILE ${input} OUTPUT_VARIABLE output`;
  const body = [
    `file(WRITE ${input} ${bracketed(stdin, formatter)})`,
    ...(stdout === undefined ? [] : [`set(wanted_output ${bracketed(stdout.replaceAll("\r", ""), formatter)})`]),
    ...executeProcessLines({ ...test, argv: [program, ...test.args], isBuilt: true, more }, formatter),
  ];
  const head = `crossway_test("${cmakeText(name).replaceAll(";", "_")}" ${file} ${exitCode} ${timeout}`;
  return { key: `test ${name}`, lines: ["", head, ...quotedScript(body), ")"] };
}

function fetchLines({ name, origin, subdir, patches }: DependencyOutline, formatter: CmakeFormatter): string[] {
  const variable = dependencyVariable(name);
  const below = subdir === "." ? "" : `/${cmakeText(subdir)}`;
  if ("path" in origin)
    return [`get_filename_component(${variable} "${formatter.text(origin.path)}${below}" ABSOLUTE)`];
  const content = `crossway_${name.replace(/\W/g, "_")}`;
  const from =
    "git" in origin
      ? `GIT_REPOSITORY "${cmakeText(origin.git)}" GIT_TAG ${origin.commit}`
      : `URL "${cmakeText(origin.url)}" URL_HASH SHA256=${origin.sha256}`;
  const patching = patches.map((path) => `patch -p1 -i "${formatter.text(path)}"`).join(" COMMAND ");
  return [
    // A nonexistent SOURCE_SUBDIR stops CMake from calling add_subdirectory on the source.
    `FetchContent_Declare(${content} ${from} SOURCE_SUBDIR .none`,
    `  ${patching && `PATCH_COMMAND ${patching} `}UPDATE_DISCONNECTED ON)`,
    `FetchContent_MakeAvailable(${content})`,
    `set(${variable} "\${${content}_SOURCE_DIR}${below}")`,
  ];
}

export function dependencyStatement(dependency: DependencyOutline, formatter: CmakeFormatter): Statement {
  const { name, cmake } = dependency;
  const options = (cmake?.options ?? []).flatMap((option) => {
    const [, variable, type = "STRING", value = ""] = /^-D([\w.-]+)(?::(\w+))?=(.*)$/s.exec(option) ?? [];
    const refusal = `message(WARNING "The option ${cmakeText(option)} of ${plainName(name)} is left out.")`;
    return variable ? `set(${variable} "${cmakeText(value)}" CACHE ${type} "")` : refusal;
  });
  const words = [subprojectTarget(name), `"\${${dependencyVariable(name)}}"`, cmake?.isShared ? "SHARED" : "STATIC"];
  const adding = cmake
    ? [`crossway_subproject(${[...words, ...cmake.link.map((one) => `"${cmakeText(one)}"`)].join(" ")})`]
    : [];
  return { key: `dependency ${name}`, lines: ["", ...fetchLines(dependency, formatter), ...options, ...adding] };
}
