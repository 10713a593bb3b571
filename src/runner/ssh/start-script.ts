// The shell text that starts one program on the other machine, and ends all that it started. It needs only POSIX sh.
// sshd makes each session a process group, whose leader this script is.

import { quote, textOf } from "../../system/shell.ts";

export const HEARTBEAT_SECONDS = 5;
/** With no heartbeat for this long, the connection is taken for dead. */
const SILENCE_SECONDS = 30;

export const PASSED_SIGNALS = ["INT", "TERM", "HUP", "QUIT", "USR1", "USR2"] as const;

export interface RemoteStart {
  id: string;
  /** These are shell words. */
  cwd: string;
  argv: readonly string[];
  variables: readonly (readonly [name: string, word: string])[];
  seconds?: number | undefined;
}

/** Ends what left the process group, where /proc shows it. */
const endMarked = (id: string): string =>
  `for found in $(grep -l CROSSWAY_TEST_RUN=${id} /proc/[0-9]*/environ); do found=\${found#/proc/}; kill -s KILL "\${found%/*}"; done 2>/dev/null`;

/** Writes the outcome to "$run.outcome": `status N`, `signal NAME`, `unstarted`, `timeout` or `silence`. */
export function startScript({ id, cwd, argv, variables, seconds }: RemoteStart, remoteFolder: string): string {
  const signals = PASSED_SIGNALS.join(" ");
  const watch = (condition: string, outcome: string): string =>
    `(trap '' ${signals}; ${condition}; end ${outcome}) </dev/null >/dev/null 3>&- &`;
  return textOf([
    `top=$PWD/${remoteFolder} run=$PWD/${remoteFolder}/runs/${id}`,
    'echo $$ >"$run.pid"',
    // The controlling shell removes this script before it looks for that file.
    '[ -e "$run" ] || { rm -f "$run.pid"; exit; }',
    // A shell's report of a signal is all that tells a crash from an exit with 128 or more.
    'exec 3>&2 2>"$run.report"',
    `end() { [ -e "$run.outcome" ] || echo "$*" >"$run.outcome"; ${endMarked(id)}; kill -s KILL 0; }`,
    watch(`while sleep ${SILENCE_SECONDS} && rm "$run.beat"; do :; done`, "silence"),
    seconds !== undefined && watch(`sleep ${seconds}`, "timeout"),
    `trap : ${signals}`,
    "(",
    `  trap 'echo unstarted >"$run.outcome"' EXIT`,
    `  mkdir -p ${cwd} && cd ${cwd} || exit`,
    `  export CROSSWAY_TEST_RUN=${id} ${variables.map(([name, word]) => `${name}=${word}`).join(" ")}`,
    `  exec ${argv.join(" ")}`,
    ") 2>&3 3>&-",
    "status=$?",
    '[ $status -gt 128 ] && [ -s "$run.report" ] && end signal "$(kill -l $status)"',
    "end status $status",
  ]);
}

/** The commands for the controlling shell, in which `top` is set. */
export function controlCommands(id: string): {
  install(script: string): string;
  signal(name: string): string;
  heartbeat: string;
  outcome: string;
  cleanUp: string;
} {
  const run = `"$top/runs/${id}"`;
  const signal = (name: string): string => `[ -s ${run}.pid ] && kill -s ${name} -- -"$(cat ${run}.pid)"`;
  // Once it has an outcome the group has ended, and its number may be another's.
  const cleanUp = `rm -f ${run}; [ -e ${run}.outcome ] || { ${signal("KILL")}; ${endMarked(id)}; }; rm -f ${run}.*`;
  return {
    install: (script) => `trap ${quote(cleanUp)} EXIT; trap exit HUP PIPE TERM; printf %s ${quote(script)} >${run}`,
    signal,
    heartbeat: `: >${run}.beat`,
    outcome: `cat ${run}.outcome`,
    cleanUp: `${cleanUp}; trap - EXIT`,
  };
}
