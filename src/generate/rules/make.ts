import { usageError } from "../../system/errors.ts";
import { quote } from "../../system/shell.ts";
import { type Files, GENERATED_NOTICE, linesOf } from "../files.ts";
import { type BuildRule, type RuleSource, rulesOf, ruleText, runLine } from "./rules.ts";
import { actionRunnerScript } from "./run-script.ts";

export const MAKE_HOME = ".make";

/** The headers exist, so a `?` wildcard can replace any character that is special to Make. */
const FOUND = String.raw`gsub(/[][ \t#$%:;=*|()\\]/, "?", path); print "$(stamp): " path "\n" path " :"`;

function prerequisite(path: string): string {
  if (/[;|\\\t]|\(.*\)$/.test(path)) {
    throw usageError(`Make cannot handle the file name ${path}`, {
      hint: "Rename it without ; | \\ or a closing bracket at the end, or use -g ninja.",
    });
  }
  return ruleText(path)
    .replace(/[ #:*?[]/g, "\\$&")
    .replaceAll("=", "$(equals)");
}

function target(path: string): string {
  return prerequisite(path).replaceAll("%", "\\%");
}

/**
 * The recipe belongs to a stamp, which is named after the command. So a changed command runs again, several outputs
 * come from one run, and an object that `build` left, whose headers Make does not know, is not taken as fresh.
 */
function statement({
  id,
  outputs,
  inputs,
  optional,
  after,
  label,
  words,
  listsHeaders,
  alwaysRuns,
}: BuildRule): string[] {
  const stamp = `${MAKE_HOME}/${id}.done`;
  const needs = [...[...inputs, ...optional].map(prerequisite), ...(alwaysRuns ? ["FORCE"] : [])];
  return [
    ...outputs.flatMap((path) => [
      `output := ${prerequisite(path)}`,
      `${stamp}: $(if $(wildcard $(output)),,FORCE)`,
      `${target(path)} : ${stamp} ;`,
    ]),
    [`${stamp}:`, ...needs, ...(after.length > 0 ? ["|", ...after.map(prerequisite)] : [])].join(" "),
    `\t@printf '%s\\n' ${ruleText(quote(label))}`,
    `\t$(quiet)${ruleText(runLine(`${MAKE_HOME}/run.sh -s ${MAKE_HOME}/${id}`, words))}`,
    ...(listsHeaders ? [`stamp := ${stamp}`, `-include ${MAKE_HOME}/${id}.d`] : []),
    "",
  ];
}

/** Also gives the ids of the rules. A stamp with another id is out of date. */
export function makeFiles(source: RuleSource): { files: Files; ids: string[] } {
  const { rules, aliases, files } = rulesOf(source, MAKE_HOME);
  const outputs = rules.flatMap((rule) => rule.outputs);
  const lines = [
    `# ${GENERATED_NOTICE}`,
    "# For GNU Make. V=1 shows the commands.",
    "MAKEFLAGS += --no-builtin-rules",
    "SHELL := /bin/sh",
    "equals := =",
    "quiet := $(if $(V),,@)",
    "",
    `.PHONY: all clean FORCE ${aliases.map(([name]) => prerequisite(name)).join(" ")}`,
    `all: ${outputs.map(prerequisite).join(" ")}`,
    ...aliases.map(([name, path]) => `${target(name)} : ${prerequisite(path)}`),
    "clean:",
    ...outputs.map((path) => `\t$(quiet)rm -f -- ${ruleText(quote(path))}`),
    "",
    ...rules.flatMap(statement),
    ...[...new Set(rules.flatMap(({ optional }) => optional))].map((path) => `${target(path)} :`),
  ];
  const script = actionRunnerScript(source, {
    found: FOUND,
    redirection: '>"$stamp.d" ',
    // The stamp has the time of the start, so that an edit during the command is seen.
    before: 'rm -f -- "$stamp.done" && : >"$stamp.started" || exit',
    after: 'mv -- "$stamp.started" "$stamp.done"',
  });
  return {
    files: { Makefile: linesOf(lines), [`${MAKE_HOME}/run.sh`]: script, ...files },
    ids: rules.map(({ id }) => id),
  };
}
