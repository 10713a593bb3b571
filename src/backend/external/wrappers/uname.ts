import { quote, script } from "../../../system/shell.ts";
import type { Target } from "../../../target/model.ts";
import { toolNamesOf } from "../../../target/tool-names.ts";
import { RESTORE_PATH } from "./host-path.ts";

/** Names a file that is made once an answer differs from this machine's. Without it, the answers are this machine's. */
export const UNAME_MARK = "CROSSWAY_UNAME_MARK";

/** The wrappers' subfolder that holds `uname` and `arch`. */
export const UNAME_FOLDER = "system";

/** These ask in order to learn of the machine that builds. So do Autoconf's scripts, which export `as_nl`. */
const ASKS_FOR_THIS_MACHINE = "(^|/)(config[.]guess|cmake|meson([.]py)?)$";

/** An older CMake starts it by its path through `sh -c`. */
const FIND_CALLER = `command_of() { { tr '\\000' '\\n' </proc/$1/cmdline || ps -o args= -p $1 | tr ' ' '\\n'; } 2>/dev/null; }
caller=$PPID
command_of $caller | grep -qF "/${UNAME_FOLDER}/uname" &&
  caller=$({ sed -n 's/^PPid://p' /proc/$PPID/status || ps -o ppid= -p $PPID; } 2>/dev/null)`;

const OPTIONS = {
  s: "kernel-name",
  n: "nodename",
  r: "kernel-release",
  v: "kernel-version",
  m: "machine",
  p: "processor",
  i: "hardware-platform",
  o: "operating-system",
};

/** `program`, with the target's system and processor in its answer. */
export function unameScript(target: Target, program: "uname" | "arch"): string {
  const { unameSystem, unameCpu, unameOs = unameSystem } = toolNamesOf(target);
  const known: Record<string, string> = { s: unameSystem, m: unameCpu, p: unameCpu, i: unameCpu, o: unameOs };
  const options = Object.entries(OPTIONS);
  const real = `exec ${program} "$@"`;
  return script([
    RESTORE_PATH,
    `[ -n "$${UNAME_MARK}" ] && [ -z "$as_nl" ] || ${real}`,
    FIND_CALLER,
    `command_of $caller | head -n 2 | grep -Eq ${quote(ASKS_FOR_THIS_MACHINE)} && ${real}`,
    "asked= answer=",
    "for word do case $word in",
    ...options.map(([letter, name]) => `  --${name}) asked=\${asked}${letter} ;;`),
    "  --all) asked=a$asked ;;",
    `  -*[!a${Object.keys(OPTIONS).join("")}]* | [!-]*) ${real} ;;`,
    "  *) asked=$asked$word ;;",
    "esac; done",
    `case $asked in "") asked=${program === "arch" ? "m" : "s"} ;; *a*) asked=\${asked}snrvmo ;; esac`,
    ...options.map(([letter]) => {
      const word = known[letter] ? quote(known[letter]) : `$(uname -${letter})`;
      return `case $asked in *${letter}*) answer="\${answer:+$answer }"${word} ;; esac`;
    }),
    `[ "$answer" = "$(${real})" ] || touch "$${UNAME_MARK}" 2>/dev/null`,
    `printf '%s\\n' "$answer"`,
  ]);
}
