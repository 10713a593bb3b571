import { basename, isAbsolute } from "node:path";
import { isInside } from "../../system/files.ts";
import { commandsIn, type ShellCommand } from "./shell-commands.ts";

/** What a command of a recipe does. */
export type CommandKind =
  | "compile"
  | "link"
  | "make"
  | "chore"
  /** The shell's `test` or `[`. */
  | "condition"
  | "compare"
  | "lint"
  /** Starts a program or script of the project. */
  | "program"
  /** The same, with its output sent to a source file. */
  | "generate"
  /** Starts a test harness, such as ctest or pytest. */
  | "harness"
  /** Any other command from the PATH, which may be a test. */
  | "tool";

const anyOf = (names: string): Set<string> => new Set(names.split(/\s+/));

const COMPILERS =
  /(?:^|-)(?:(?:g|t|em|nv)?cc|(?:g|c|em)\+\+|rustc|clang(?:\+\+|-cl)?|gfortran|ld(?:\.\w+)?|lld|ar|ranlib|as|[ny]asm|windres|dlltool)(?:-[\d.]+)?$/;
const BUILD_TOOLS = /(?:^|-)(?:strip|objcopy|objdump|size|nm|readelf|pkg-config|pkgconf)$/;
const CHORES = anyOf(`: true false echo printf cd pwd exit return break continue set unset export shift read
  trap umask ulimit wait sleep local type which hash kill pkill killall
  mkdir rmdir rm cp mv ln touch chmod install cat tee ls find sed tr cut sort uniq head tail wc expr seq
  basename dirname realpath readlink mktemp date uname nproc getconf tput clear tar gzip gunzip unzip git xxd
  bison yacc flex lex m4 gperf re2c ragel protoc moc msgfmt makedepend ctags doxygen makeinfo autoreconf
  chown ldconfig gcov lcov genhtml gcovr du df stat file ldd cksum`);
const AUTOTOOLS_SCRIPTS = anyOf("depcomp ylwrap missing install-sh mkinstalldirs config.status configure");
const COMPARISONS = anyOf("diff cmp grep egrep fgrep md5sum sha1sum sha256sum");
const LINTERS = /lint$|^(?:cppcheck|shellcheck|sparse|flawfinder|codespell|clang-(?:tidy|format)(?:-\d+)?)$/;
const HARNESSES = /.test(?:-3)?$|^(?:prove|bats|cram|lit)$/;
/** Each runs the command that follows its own options. */
const PREFIXES = anyOf("env exec command time timeout nice nohup stdbuf xargs ccache sccache distcc");
const SHELLS = anyOf("sh bash dash ash ksh zsh");

export function isBuildInput(path: string): boolean {
  return /\.(?:[ch](?:c|h|pp|xx|\+\+)?|inc|inl|def|[sSdoa]|l[oa]|obj|mk|pc)$/.test(path);
}

function kindsOfCompile(args: readonly string[]): CommandKind[] {
  // A compile that writes no file is there for its verdict. One that names no source probes the compiler.
  const writesNothing = /(?:^| )(?:-fsyntax-only|-o ?\/dev\/null)(?: |$)/.test(args.join(" "));
  if (writesNothing && args.some(isBuildInput)) return ["tool"];
  return args.some((arg) => /^-[cSE]$/.test(arg)) ? ["compile"] : ["compile", "link"];
}

function kindsOfCommand(command: ShellCommand, tree: string): CommandKind[] {
  const { words, output, isNegated, isPrinted } = command;
  const [program = "", ...args] = words;
  const name = basename(program);
  const kindsOfWords = (inner: string[]): CommandKind[] => kindsOfCommand({ ...command, words: inner }, tree);
  const kindsFrom = (at: number): CommandKind[] => (at < 0 ? ["chore"] : kindsOfWords(args.slice(at)));
  const writesSource = output !== undefined && isBuildInput(output);
  if (AUTOTOOLS_SCRIPTS.has(name)) return ["chore"];
  if (name === "libtool")
    return args.some((arg) => /^(?:--mode=)?exec(?:ute)?$/.test(arg)) ? ["program"] : kindsOfCompile(args);
  // A project's own program may have any name, such as ./test or ./sort.
  if (isAbsolute(program) ? isInside(tree, program) : program.includes("/"))
    return [writesSource ? "generate" : "program"];
  if (writesSource && !PREFIXES.has(name)) return ["chore"];
  if (COMPILERS.test(name)) return isNegated ? ["tool"] : kindsOfCompile(args);
  if (/^g?make$/.test(name)) return ["make"];
  if (BUILD_TOOLS.test(name) || (name === "command" && /^-[vV]$/.test(args[0] ?? ""))) return ["chore"];
  if (PREFIXES.has(name)) {
    const isOption = (arg: string, at: number): boolean =>
      /^-|^\w+=|^[\d.]+[smh]?$|^\{\}$/.test(arg) || /^(?:-[uCsI]|--unset|--signal)$/.test(args[at - 1] ?? "");
    const at = args.findIndex((arg, index) => !isOption(arg, index));
    // A make with an empty environment is not recorded, so it may have run anything.
    const isHidden = name === "env" && args.slice(0, at).some((arg) => /^-i?$/.test(arg));
    return kindsFrom(at).map((kind) => (isHidden && kind === "make" ? "program" : kind));
  }
  if (name === "eval") return kindsOf(args.join(" "), tree);
  if (SHELLS.has(name)) {
    const at = args.findIndex((arg) => !arg.startsWith("-"));
    if (/^-\w*c$/.test(args[at - 1] ?? "")) return kindsOf(args[at] ?? "", tree);
    return at < 0 ? ["tool"] : kindsOfWords([`./${args[at]}`, ...args.slice(at + 1)]);
  }
  const action = name === "find" ? args.findIndex((arg) => /^-exec(?:dir)?$/.test(arg)) : -1;
  if (action >= 0) return kindsFrom(action + 1);
  if (/^(?:cmake|ninja|meson|zig)$/.test(name))
    return args.some((arg) => /^(?:test|check|run|-P)$/.test(arg)) ? ["harness"] : ["compile", "link"];
  if (/^(?:test|\[\[?)$/.test(name)) return ["condition"];
  const onlyPrints =
    isPrinted || (/^[gmn]?awk$/.test(name) && !args.some((arg) => /^-f|exit|system|getline/.test(arg)));
  if (onlyPrints || CHORES.has(name)) return ["chore"];
  if (COMPARISONS.has(name)) return ["compare"];
  return [LINTERS.test(name) ? "lint" : HARNESSES.test(name) ? "harness" : "tool"];
}

/** The kinds of all commands in one line of a recipe. `tree` is the folder that holds the project's own programs. */
export function kindsOf(line: string, tree: string): CommandKind[] {
  return commandsIn(line).flatMap((command) => kindsOfCommand(command, tree));
}

/** Whether the line succeeds whatever it finds, as `grep PASS log || true` does. */
export function cannotFail(line: string, tree: string): boolean {
  const commands = commandsIn(line);
  if (commands.some(({ words }) => /^(?:false|exit(?! 0$))/.test(words.join(" ")))) return false;
  const last = commands.at(-1);
  return /\|\||\bif\s/.test(line) && last !== undefined && kindsOfCommand(last, tree).includes("chore");
}
