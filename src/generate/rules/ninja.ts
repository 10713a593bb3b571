import { type Files, GENERATED_NOTICE, linesOf } from "../files.ts";
import { type BuildRule, type RuleSource, rulesOf, ruleText, runLine } from "./rules.ts";
import { actionRunnerScript } from "./run-script.ts";

const HOME = ".ninja";
/** Ninja treats the rest of an output line with this prefix as a header's path, whatever characters it contains. */
const HEADER = "reads header:";

/** Ninja drops `x/..` from a path even where x is a link, as a sysroot's `lib` is, and then misses the header for ever. */
const FOUND = String.raw`
  if (match(path, /^.*\/\.\.\//)) {
    folder = substr(path, 1, RLENGTH); rest = substr(path, RLENGTH + 1)
    if (!(folder in real)) {
      word = folder; gsub(/\047/, "\047\"\047\"\047", word)
      command = "cd -P \"$here\" && CDPATH= cd -P -- \047" word "\047 && pwd"
      command | getline real[folder]; close(command)
    }
    if (real[folder] != "") path = real[folder] "/" rest
    if (index(path, ENVIRON["here"] "/") == 1) path = substr(path, length(ENVIRON["here"]) + 2)
  }
  print "${HEADER} " path
`;

function paths(list: readonly string[]): string {
  return list.map((path) => path.replace(/[$ :]/g, "$$$&").replaceAll("|", `\${bar}`)).join(" ");
}

function statement({ outputs, inputs, optional, after, label, words, listsHeaders, alwaysRuns }: BuildRule): string[] {
  const section = (sign: string, list: readonly string[]): string => (list.length > 0 ? `${sign} ${paths(list)}` : "");
  const implicit = [...optional, ...(alwaysRuns ? ["FORCE"] : [])];
  const needs = section("", inputs) + section(" |", implicit) + section(" ||", after);
  return [
    `build ${paths(outputs)}: ${listsHeaders ? "compile" : "run"}${needs}`,
    `  label = ${ruleText(label)}`,
    `  line = ${ruleText(runLine(`${HOME}/run.sh`, words))}`,
    ...(alwaysRuns ? ["  restat = 1"] : []),
    "",
  ];
}

export function ninjaFiles(source: RuleSource): Files {
  const { rules, aliases, files } = rulesOf(source, HOME);
  const body = ["  command = $line", "  description = $label"];
  const lines = [
    `# ${GENERATED_NOTICE}`,
    "ninja_required_version = 1.10",
    "bar = |",
    "",
    ...["rule run", ...body, ""],
    ...["rule compile", ...body, "  deps = msvc", `  msvc_deps_prefix = ${HEADER}`, ""],
    ...rules.flatMap(statement),
    ...["FORCE", ...new Set(rules.flatMap(({ optional }) => optional))].map((path) => `build ${paths([path])}: phony`),
    ...aliases.map(([name, path]) => `build ${paths([name])}: phony ${paths([path])}`),
    `build all: phony ${paths(rules.flatMap(({ outputs }) => outputs.slice(0, 1)))}`,
    "default all",
  ];
  const script = actionRunnerScript(source, { found: FOUND });
  return { "build.ninja": linesOf(lines), [`${HOME}/run.sh`]: script, ...files };
}
