import { existsSync, writeFileSync } from "node:fs";
import { join, resolve } from "node:path";
import { isInside, removeTree } from "../../system/files.ts";
import { isPlain, textOf } from "../../system/shell.ts";
import { statIfPresent, tickOf } from "../../system/stamp.ts";
import { makeTemporaryFolder } from "../../system/temporary.ts";
import { detached, readParts } from "../external/tests/output.ts";
import { filesNamed } from "../external/tests/results.ts";
import type { ToolSession, ToolStep, ToolStepResult } from "../external/tool-session.ts";
import { type CommandKind, cannotFail, kindsOf } from "./recipe-kinds.ts";
import { commandsIn } from "./shell-commands.ts";

/** One line of a recipe that make, or a make below it, has run. */
export interface RecipeLine {
  /** The absolute path of its rule's target, which may be phony. */
  target: string;
  /** The target after the run, where that is a regular file. */
  file: { isProgram: boolean; isEmpty: boolean; isWritten: boolean } | undefined;
  /** Whether the line starts that file. */
  startsTarget: boolean;
  /** Its start, for messages. */
  text: string;
  kinds: CommandKind[];
  /** Whether it starts a program or script of the project, or hands one to a tool such as valgrind. */
  reachesProgram: boolean;
  /** Whether it compares files or tests a condition, and would fail with that. */
  asserts: boolean;
  status: number;
  /** Whether a make stopped for a line with that status, as it does not for one that starts with `-`. */
  mayHaveStoppedMake: boolean;
  /** Whether it acts on the failure of a command in it, with `!`, `if` or `||`. */
  handlesFailure: boolean;
  /** The line that started this one's make. */
  parent: RecipeLine | undefined;
}

/**
 * make expands GPATH after it has read the Makefiles, and so does each make below it. That is the one moment at which
 * the recorder can go before the project's own SHELL and .SHELLFLAGS, and leave both as they are.
 */
function hookFor(folder: string): Record<string, string> {
  const isPosixShell = "$(filter sh bash dash ash ksh zsh,$(notdir $(SHELL)))";
  const isRecorded = `$(findstring ${folder}/record,$(.SHELLFLAGS))`;
  return {
    GPATH: "$(eval $(value CROSSWAY_MAKE_HOOK))",
    CROSSWAY_MAKE_HOOK: textOf([
      `$(file >${folder}/hooked,)`,
      "crossway_shell_flags := $(.SHELLFLAGS)",
      `override .SHELLFLAGS = $(if ${isPosixShell},${folder}/record $(SHELL) )$(crossway_shell_flags)`,
      `export CROSSWAY_RULE = $@$(if $@,$(if ${isRecorded},,$(file >${folder}/unseen,)))`,
    ]),
  };
}

/** Read by the recipe's shell, as `record SHELL FLAGS... LINE`. */
function recorderFor(folder: string): string {
  return textOf([
    `crossway_rule=\${CROSSWAY_RULE-} crossway_parent=\${CROSSWAY_RECIPE-} crossway_status=0`,
    "unset CROSSWAY_RULE",
    "for crossway_line do :; done",
    `crossway_shell() { printf 'shell\\1\\1%s\\0' "$crossway_line" >>${folder}/lines; exec "$@"; }`,
    // make's $(shell ...) comes here too. It has no rule, or from make 4.4 on a pipe that is not make's own output.
    '[ -n "$crossway_rule" ] || crossway_shell "$@"',
    'if [ -p /dev/stdout ] && [ -e /proc/$PPID/fd/1 ] && ! [ /dev/stdout -ef /proc/$PPID/fd/1 ]; then crossway_shell "$@"; fi',
    `printf 'run\\1%s\\1%s\\1%s\\1%s\\1%s\\0' $$ "$crossway_parent" "$PWD" "$crossway_rule" "$crossway_line" >>${folder}/lines`,
    'CROSSWAY_RECIPE=$$ "$@" || crossway_status=$?',
    `[ $crossway_status = 0 ] || printf 'end\\1%s\\1%s\\0' $$ $crossway_status >>${folder}/lines`,
    "exit $crossway_status",
  ]);
}

function fileAt(path: string, startedAt: number): RecipeLine["file"] {
  const stats = statIfPresent(path);
  if (!stats?.isFile()) return undefined;
  const isWritten = stats.mtimeMs + tickOf(stats) >= startedAt;
  return { isProgram: (stats.mode & 0o100) !== 0, isEmpty: stats.size === 0, isWritten };
}

function readLines(file: string, session: ToolSession, startedAt: number, fatal: ReadonlySet<string>): RecipeLine[] {
  const { tree } = session;
  const isOwnProgram = (path: string): boolean => isInside(tree, path) && fileAt(path, startedAt)?.isProgram === true;
  // make expands a whole recipe just before its first line, so a $(shell ./app) belongs to the next rule.
  let hasExpandedProgram = false;
  let ruleWithOutput: string | undefined;
  const lines: RecipeLine[] = [];
  const byProcess = new Map<string, RecipeLine>();
  for (const record of readParts(file, /\0/)) {
    const [type, id = "", ...fields] = record.split("\x01");
    const known = byProcess.get(id);
    if (type === "end" && known)
      [known.status, known.mayHaveStoppedMake] = [Number(fields[0]), fatal.has(fields[0] ?? "")];
    if (type === "shell") hasExpandedProgram ||= kindsOf(fields[0] ?? "", tree).includes("program");
    if (type !== "run") continue;
    const [parent = "", cwd = "", rule = "", text = ""] = fields;
    const target = detached(resolve(cwd, rule));
    const starts = (word: string, at: number): boolean =>
      (at === 0 || word.startsWith("./")) && resolve(cwd, word) === target;
    if (hasExpandedProgram) [ruleWithOutput, hasExpandedProgram] = [target, false];
    const commands = commandsIn(text);
    const kinds = kindsOf(text, tree);
    const asserts = (kinds.includes("compare") || kinds.includes("condition")) && !cannotFail(text, tree);
    if (asserts && target === ruleWithOutput) kinds.push("program");
    const named = kinds.includes("tool") ? commands.flatMap(({ words }) => filesNamed(session, words, cwd)) : [];
    const line: RecipeLine = {
      target,
      file: fileAt(target, startedAt),
      startsTarget: commands.some(({ words }) => words.some(starts)),
      text: detached(text.replace(/\\?\s+/g, " ").slice(0, 80)),
      kinds,
      reachesProgram: kinds.includes("program") || named.some(isOwnProgram),
      asserts,
      status: 0,
      mayHaveStoppedMake: false,
      handlesFailure: /(?:^|[\s;(])(?:!|if)\s|\|\|/.test(text),
      parent: byProcess.get(parent),
    };
    lines.push(line);
    byProcess.set(id, line);
  }
  return lines;
}

export interface RecordedRun {
  outcome: ToolStepResult;
  /** In the order in which they started. Absent where the Makefile kept some from the recorder. */
  lines: RecipeLine[] | undefined;
}

/** Runs make, and notes what it ran. Its output cannot tell that: a recipe may be silent, or print anything. */
export async function runRecorded(session: ToolSession, step: ToolStep): Promise<RecordedRun> {
  // make splits .SHELLFLAGS at spaces, which the build folder's path may hold.
  const folder = makeTemporaryFolder("make", { fits: (parent) => isPlain(parent) && !parent.includes(",") });
  try {
    writeFileSync(join(folder, "record"), recorderFor(folder));
    const env = { ...step.env, ...hookFor(folder), CROSSWAY_RULE: null, CROSSWAY_RECIPE: null };
    const startedAt = Date.now();
    const fatal = new Set<string>();
    const onLine: ToolStep["onLine"] = (line, stream) => {
      const [, status] = /\] Error (\d+)$/.exec(line.slice(-20)) ?? [];
      if (status) fatal.add(status);
      step.onLine?.(line, stream);
    };
    const outcome = await session.run({ ...step, env, onLine });
    const isWhole = existsSync(join(folder, "hooked")) && !existsSync(join(folder, "unseen"));
    return { outcome, lines: isWhole ? readLines(join(folder, "lines"), session, startedAt, fatal) : undefined };
  } finally {
    removeTree(folder);
  }
}
